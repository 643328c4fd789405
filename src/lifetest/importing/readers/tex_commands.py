"""The TeX commands whose effect on a table's text we know."""

from typing import NamedTuple

# Commands that print nothing. Each argument to skip is {required}, [optional] or (optional).
SILENT = {
    name: arguments
    for arguments, names in {
        "": "hline centering raggedright raggedleft arraybackslash small footnotesize scriptsize "
        "tiny normalsize large Large bf it rm em sf tt sc bfseries itshape rmfamily normalfont "
        "selectfont mdseries upshape sffamily scshape morecmidrules colrule botrule ignorespaces "
        "boldmath unboldmath displaystyle textstyle scriptstyle left right big Big bigl bigr "
        "endhead endfirsthead endfoot endlastfoot protect relax strut noindent xspace ! / - "
        "textbf textit textrm textsf texttt textsc textsl textup textnormal text emph underline "
        "uline ul mbox fbox boxed hbox mathbf mathit mathrm mathsf mathtt mathcal mathbb mathscr "
        "bm boldsymbol pmb operatorname ensuremath hat widehat tilde widetilde bar overline check "
        "breve dot ddot vec rlap llap smash hl ' ` ^ \" ~ = . ContinuedFloat",
        "[": "toprule midrule bottomrule addlinespace num tablenum numprint SI qty makecell thead "
        "shortstack footnotemark pagebreak nopagebreak item hdashline bigstrut added",
        "[[": "makebox framebox",
        "{": "cline hhline phantom hphantom vphantom label noalign vspace tnote Xhline fontseries "
        "sisetup",
        "{[": "cdashline",
        "[{": "cellcolor rowcolor color textcolor colorbox arrayrulecolor rotatebox footnote "
        "tablefootnote parbox cite citep citet raisebox scalebox deleted SetCell SetRow",
        "[({": "cmidrule",
        "[{{": "rule",
        "[{[{[": "multirow",
        "{{": "setlength renewcommand resizebox fontsize multicolumn Xcline",
        "{{{": "specialrule",
    }.items()
    for name in names.split()
}
SPACES = {*"\\ \n,;:", "quad", "qquad", "hfil", "hfill", "newline", "par", "enspace", "thinspace"}
SYMBOLS = {
    **dict.fromkeys(("ast", "textasteriskcentered"), "*"),
    **{"percent": "%", "textminus": "\N{MINUS SIGN}", "%": "%", "_": "_"},
}
SCRIPTS = {"textsuperscript": "^", "sym": "^", "textsubscript": "_"}
# The arguments that stand between \begin{...} and the first cell.
GRIDS = {
    **dict.fromkeys(("tabular", "longtable", "array", "supertabular", "xtabular"), "[{"),
    **dict.fromkeys(("tabular*", "tabularx", "tabulary", "xltabular"), "{[{"),
    **dict.fromkeys(("tblr", "longtblr"), "[{"),
    "NiceTabular": "[{[",
}


class Style(NamedTuple):
    r"""A document's own command that prints nothing but its argument `shown`, counted from 1.

    With 0 it prints nothing. `columns` is the first argument of its \multicolumn, as `2` or `#1`.
    """

    arguments: int = 0
    shown: int = 0
    columns: str = ""
