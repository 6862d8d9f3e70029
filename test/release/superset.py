"""Says how a description of today's surface breaks that of a release."""


def breaks(old, new, path=""):
    """A mapping or a list may gain entries, and any other value must stay.

    Two keys are special: a list `in order` may grow only at its end, and `required` may not grow.
    """
    key = path.rpartition(" > ")[2]
    if isinstance(old, dict) and isinstance(new, dict):
        found = []
        for name, each in old.items():
            place = f"{path} > {name}" if path else name
            found += breaks(each, new[name], place) if name in new else [f"{place} is gone"]
        return found
    if isinstance(old, list) and isinstance(new, list) and "defaults" not in path.split(" > "):
        if key == "required":
            return [f"{path}: {each} is new" for each in new if each not in old]
        if key != "in order":
            return [f"{path}: {each} is gone" for each in old if each not in new]
        new = new[: len(old)]
    return [] if old == new else [f"{path} was {old!r}, and is {new!r}"]
