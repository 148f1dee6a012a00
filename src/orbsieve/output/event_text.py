"""What a level rests on, in the same words on the terminal, in a notebook and in the report."""

from orbsieve.risk.levels import ASSUMED, COVARIANCE, DILUTED, MAXIMUM, UNSETTLED

BASIS_WORDS = {
    COVARIANCE: "",
    ASSUMED: "assumed",
    MAXIMUM: "max",
    UNSETTLED: "max?",
    DILUTED: "diluted",
}
BASIS_MEANINGS = {
    MAXIMUM: "with no covariance to go by, the highest Pc that the miss distance allows.",
    ASSUMED: "the Pc rests on an assumed covariance, not on a measured one.",
    UNSETTLED: "no method gives a Pc here, so the maximum stands in and it is never green.",
    DILUTED: "too uncertain to judge: even a direct hit would be green, so it is not.",
}
