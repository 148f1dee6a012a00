"""For the site: Griffe shows a section as code only if it is headed `Examples`, in the plural."""

import griffe


class PluralExamples(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")
