"""Count the vector and the scalar floating-point instructions in the loops over pairs.

A vectorised loop keeps a scalar copy for its last few pairs, so neither count is zero.
"""

import os
import re
import sys
import tempfile

PACKED = re.compile(r"^\s*(v\w+ps\s.*%[yz]mm|f\w+\s+v\d+\.4s)", re.MULTILINE)  # AVX, or NEON
SCALAR = re.compile(r"^\s*(v?\w+ss\s|f\w+\s+s\d+)", re.MULTILINE)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["ORBSIEVE_CACHE"]:  # a cache keeps no listing
        from orbsieve import screen
        from orbsieve.catalog.synthetic import synthetic_catalog
        from orbsieve.filters.chain.narrowing import narrow
        from orbsieve.filters.chain.sieve import sieve

        screen(synthetic_catalog(1000, 0), days=1)
        for loop in (sieve, narrow):
            (listing,) = loop.inspect_asm().values()
            packed, scalar = len(PACKED.findall(listing)), len(SCALAR.findall(listing))
            print(f"{loop.__name__}: {packed} vector instructions, {scalar} scalar")
            if packed < scalar / 2:
                sys.exit(f"{loop.__name__} is not vectorised")
