"""Valid inputs for the search to start from. Between them they use every part of each format."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time

from phaseplane.engine.files.documents import to_toml
from phaseplane.engine.files.embedding import embedded
from phaseplane.engine.portrait.editing import document as parts
from phaseplane.engine.portrait.editing.dataset import Column, Dataset
from phaseplane.engine.portrait.gallery import document_of, entries

ODE = """# Cell
par a=1, b=-.5e1
number c=2
!d=a*b
f(u,v)=if(u<v)then(u^2)else(mod(v,a))
w=heav(x-1)&y|not(t)
x'=f(x,y)-w+d
dy/dt=x**(1/3)-\\
c*y
u[1..2]'=-u[j]+[j-1]
%[1..2]
v[j]'=-v[j]
%
aux e=x*y
init x=1
y(0)=2
@ xp=x,yp=y,xlo=-1,xhi=2,ylo=0,yhi=3,total=20,t0=1
done
"""
SOLID_ODE = """x'=y
y'=z
z'=-x
x[1..2](0)=[j]
x[1..2]'=1
" {a=1} try this
set s {a=2}
@ axes=3d,zmax=4
"""
NEWER_PPS = r"""H.name = 'A swing';
H.xvar = '\theta';
H.yvar = 'w_{1}';
H.xder = 'w_{1}.^2';
H.yder = '-sin(\theta) - D.*w_{1} + (F>=1 && ~D)';
H.pname = {'D','F'};
H.pval = {'1/4','D*pi'};
H.wind = [-10 10 -4 4];
"""
OLDER_PPS = "Old\nx\ny\ny\n-k*x\nk\n\n\n\n3\n\n\n\narrows\n20\n-1\n2\n-3\n4\n"
DFIELD = "H.xname = 'x';\nH.tname = 't';\nH.der = 'x^2 - t';\nH.wind = [-2 10 -4 4];\n"
PASTES = (
    r"\begin{cases} \dot{x} = \frac{\alpha x}{1+y^{2}} \\ \frac{dy}{dt} = \sqrt{x} \end{cases}",
    "θ″ + 0.2θ′ + sin²θ = |cos t|; θ(0) = [1, 2], θ′(0) = 0",
    "f(u) = if(u < 1, u, 2)\ndy/dx = f(y) k\nk = 1e-2 in [1e-3, 1] log step 0.1",
    "x'[t] == Sin[x[t]] - \\[Alpha] y; C dy/dt = np.exp(-x) .* diff(F, x)\nF = x^(1/3) + √y",
    "m ẍ + c ẋ = 80.5×10^6 e^{-t}, where m = 0,5 and c = 1/3.\nx(1990) = N - 1; t in [1990, 2e3]",
    "x' = Ax + (cos t, 0)^T; A = [0 1; -k -c]; (k, c) = (1, 2); x(0) = [1, 0]",
    r"(x, y)' = \begin{pmatrix} a & -1 \\ 0 & b \end{pmatrix} [x; y] - [[1, 2], [3, 4]] (y, x)",
    "m dv = (mg - kv²) dt; m = 80 kg, g = 9.81 m/s², k = 0.1 per day, v(0) = 1 m s^{-1}, m, g > 0",
)
TABLES = (
    "t,x,y\n0,1.5,2\n1,NA,3e2\n2,4,\n",
    '# note\n"time (s)";"a ""b"""\n0,5;1.234,5\n1,5;7 %\n',
    "date\tcases\n2020-03-01\t1,200\n2020-03-02\t−3\n",
    "| t | n |\n|---|---|\n| 0:30 | 1 |\n| 1:00 | 2 |\n",
    "1  2  3\n4  5  6\n",
    'sep=;\nGrowth\n\n;day;"cells\nper ml"\n;d;1/ml\n'
    "0;31.01.2024 12:00;2×10^3\n1;01.02.2024;–\nSum;;2",
)
_PNG_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(17)


def models() -> list[bytes]:
    return _encoded(*PASTES, *(entry.text for entry in entries()))


def ode_files() -> list[bytes]:
    return _encoded(ODE, SOLID_ODE, "x'=-x\n")


def pplane_files() -> list[bytes]:
    return _encoded(NEWER_PPS, OLDER_PPS, DFIELD, NEWER_PPS * 2, OLDER_PPS * 2)


def tables() -> list[bytes]:
    return [*_encoded(*TABLES), TABLES[2].encode("utf-16"), "t;µ °C\n0;1\n".encode("cp1252")]


def documents() -> list[bytes]:
    gallery = (document_of(entry) for entry in entries()[::4])
    return _encoded(*map(to_toml, (*_full_documents(), *gallery)))


def documents_and_pictures() -> list[bytes]:
    document = parts.Document("x' = -x")
    figures = {"png": _PNG_START, "svg": b"<svg><metadata></metadata></svg>"}
    return [*documents(), *(embedded(data, kind, document) for kind, data in figures.items())]


def workbooks() -> list[bytes]:
    plain = [["t", "x", "y"], [0, 1.5, 2], [1, None, 3e20], [2, "4,5", True]]
    dated = [
        ["Cases"],
        [],
        ["date", "n", "at"],
        [date(2020, 3, 1), "=1+1", time(1, 30)],
        [datetime(2020, 3, 2, 12), "#N/A", 2],
        ["Total", 7],
    ]
    return [_workbook(plain), _workbook(dated), _workbook([["Notes"]], plain, dated)]


def _encoded(*texts: str) -> list[bytes]:
    return [text.encode() for text in texts]


def _full_documents() -> list[parts.Document]:
    start = parts.Start({"x": 1.0}, 0.5, 2)
    zeros = bytes(24)
    data = Dataset((Column("t", zeros), Column("x", zeros, "x", "fault")), 0, ("a",), "a.csv")
    ranges = {"x": (-2.0, 2.0), "y": (-2.0, 2.0), "t": (0.0, 9.0)}
    layers = parts.Layers(
        basins=True, signs=True, speed=True, slopes=(1.0,), level_expression="x a"
    )
    texts = ("x' = a y; y' = x - x^3 - y", "x' = a x - x^3", "x' = a y; y' = z; z' = sin t - x")
    return [
        parts.Document(
            f"{text}\na = 1\nx(0) = [1, 2]",
            (start,),
            frozenset([0]),
            {1: start},
            parts.View(ranges, ("x", "y"), 1.0, "z", diagram_ranges={"a": (0.0, 1.0)}),
            layers,
            parts.Solving("forwards", 10.0, 1e-6),
            (parts.Note("here", {"x": 0.0, "y": 1.0}),),
            (parts.Measurement(0, "value", "x", "2"), parts.Measurement(0, "first", "x > 1")),
            data,
            parts.Varying("a", "x", "b"),
            {"a": 2.0},
        )
        for text in texts
    ]


def _workbook(*sheets: Sequence[object]) -> bytes:
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
