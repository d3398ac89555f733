"""How a command names a claim: by its id, as `my_file.py:name`, or with all of `my_file.py`."""


def names_a_file(reference: str) -> bool:
    return ":" in reference or reference.lower().endswith(".py")


def split_reference(reference: str) -> tuple[str, str]:
    file, _, name = reference.rpartition(":")
    return (reference, "") if reference.lower().endswith(".py") else (file, name)
