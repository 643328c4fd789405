"""A user's text as LaTeX that prints it, whatever characters it holds."""

import re
import unicodedata

from pylatexenc.latexencode import get_builtin_uni2latex_dict

# About half of pylatexenc's table needs packages that a manuscript may not load, and pdfLaTeX stops
# at such a character. LaTeX itself has these: Latin, Greek, punctuation and the usual symbols.
_NEEDS_NO_PACKAGE = re.compile(
    r"[\x20-\u0148\u014a-\u017e\u0391-\u03ce\u03d1\u03d5\u03d6\u03f1\u03f5\u2002-\u200a"
    r"\u2012-\u2034\u2039\u203a\u2044\u2070-\u209c\u20a0-\u20b1\u2190-\u2199"
    r"℃℉ℓ№™⇐⇒⇔∀∂∃∆∇∈∉∏∑−∓∗∘∙√∝∞∠∣∥∧∨∩∪∫∼≃≅≈≠≡≤≥≪≫⊂⊃⊆⊇⊥⋅⋯⌈⌉⌊⌋⟨⟩]"  # noqa: RUF001
)
_LATEX = {
    chr(code): latex
    for code, latex in get_builtin_uni2latex_dict().items()
    if _NEEDS_NO_PACKAGE.match(chr(code))
} | {
    # After the \\ that ends a row, a bracket or a star would be read as its option.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{"<": r"\textless", ">": r"\textgreater", "|": r"\textbar", "\n": " ", "\t": " "},
    **{"\N{HYPHEN}": "-", "\N{FRACTION SLASH}": "/"},
}
_ENDS_IN_COMMAND = re.compile(r".*\\[A-Za-z]+")


def escape(text: str) -> str:
    r"""Turn text into LaTeX that prints it. A character that pdfLaTeX lacks is named by its code.

    >>> print(escape("½ dose, ≤ 5% 中"))
    {\textonehalf} dose, \ensuremath{\leq} 5\% {[}U+4E2D{]}
    """
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    """One character as LaTeX: itself, a command, a plainer spelling, or its code."""
    if latex := _LATEX.get(character):
        return f"{{{latex}}}" if _ENDS_IN_COMMAND.fullmatch(latex) else latex
    if " " <= character <= "~":
        return character
    # Ligatures, fractions and styled letters have a plainer spelling.
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        return escape(f" {plain}" if "\N{FRACTION SLASH}" in plain else plain)
    letter = unicodedata.normalize("NFD", character)[0]
    if letter.isascii() and letter.isalpha():
        return letter
    return f"{{[}}U+{ord(character):04X}{{]}}"
