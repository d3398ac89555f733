"""The paper's symbols for heterogeneous effects, where `mean` and `gini` are those of the T'_k."""

_COMMON = {
    "mean": r"\overline{T}'",
    "gini": "G_T",
    "top": r"\delta'",
    "slope": "l",
    "eps": r"\epsilon",
    "gamma_lo": r"\underline{\gamma}",
    "level": "T'_c",
    "T_eff": r"T'_{\mathrm{eff}}",
    "T_last": r"T'_{\mathrm{last}}",
    "T_treated": r"\frac{V_{\mathrm{unit}}}{K N}",
    "G_1": "G_T^{(1)}",
    "G_2": "G_T^{(2)}",
    "Gamma_a": r"\Gamma_a(w)",
    "Gamma_b": r"\Gamma_b(w)",
    "Gamma_c": r"\Gamma_b(w_c)",
    "Gamma_0": r"\Gamma_b(0)",
    "Q": "Q(t)",
    "tau_w": r"\tau(w)",
    "tau_a": r"\tau(w + a)",
    "tau_b": r"\tau(w + b)",
    "d_0": r"\tau'(w)",
    "d_a": r"\tau'(w + a)",
    "d_b": r"\tau'(w + b)",
    "r_w": "r'(w)",
    "r_at_0": "r(0)",
    "r_at_w_c": "r(w_c)",
    "has_property": r"[\text{Property 1 holds}]",
}
_THEOREM_E_4 = {"G_1": r"\widetilde{G}_T^{(1)}", "G_2": r"\widetilde{G}_T^{(2)}"}


def notation_of(number: str) -> dict[str, str]:
    """Theorem E.4 has thresholds of its own, which the paper marks with a tilde."""
    return _COMMON | _THEOREM_E_4 if number == "Theorem E.4" else _COMMON
