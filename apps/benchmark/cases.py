"""The problems, and their right values where these are known independently."""

COMMANDS = {
    "nolips": ["pep-nolips"],
    "iga": ["pep-iga"],
    "nolips-half-step": ["pep-nolips", "--step", "0.5"],
    "nolips-constrained": ["pep-nolips", "--constrained"],
    "iga-constrained": ["pep-iga", "--constrained"],
}

# From a separate implementation: good to 1e-7 relative up to N = 100, and to 1e-6 above.
IGA_VALUES = {
    1: 0.2765540853,
    2: 0.1739575671,
    3: 0.1196354583,
    5: 0.06674080582,
    10: 0.02470336197,
    20: 0.00770314395,
    50: 0.001424507752,
    100: 0.0003754838126,
    200: 0.00009661276,
    300: 0.00004338444,
    1000: 3.9667988122e-6,
}


def command(case: str) -> list[str]:
    """Any other case is a method of pep-run."""
    return COMMANDS.get(case, ["pep-run", case])


def right_value(case: str, n: int, tight_theory: float | None) -> float | None:
    if case.startswith("nolips"):
        return (2 if case == "nolips-half-step" else 1) / n
    if case == "iga":
        return IGA_VALUES.get(n)
    return tight_theory
