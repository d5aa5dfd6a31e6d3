"""A message of the readers that names a way out: following it gives the right graph or labels.

To add a message, add a case. tests/advice.py explains the fields of one.
"""

import io
import re
import warnings
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from advice import (
    AS_SAID,
    FILES,
    LEFT_OUT,
    Case,
    Command,
    Known,
    Listed,
    Python,
    advised_options,
    as_words,
    blocks_of,
    provoke,
    write,
)

import bccm
from bccm.options import ReadOptions, options_of

DIRECTED, UNDIRECTED, TWO_MODE = {"directed": True}, {"directed": False}, {"two_mode": True}
ENDS = {"source": AS_SAID, "target": AS_SAID}


def text(content, given, says, follow, right, name="g.txt", files=None, **more):
    """A case whose graph is a file of this content."""
    return Case(name, given, says, follow, right, {name: content, **(files or {})}, **more)


def edit(content, given, says, edited, right, name="g.txt"):
    """A case whose message asks in words for a change to the file."""
    return text(content, given, says, {}, right, name, edited={name: edited})


def labelled(content, says, follow, blocks, right="a-b b-c c-d", name="labels.txt", given=None, **more):
    """A case of a label file for the path a, b, c, d."""
    given = {"labels": name, **(given or {})}
    return text(PATH, given, says, follow, right, "g.net", {name: content}, blocks=blocks, **more)


def workbook(**sheets):
    def content():
        with pd.ExcelWriter(out := io.BytesIO()) as book:
            for name, rows in sheets.items():
                pd.read_csv(io.StringIO(rows)).to_excel(book, sheet_name=name, index=False)
        return out.getvalue()

    return content


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return out.getvalue()


def two_vertex_tables():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive, warnings.catch_warnings(action="ignore"):
        for name, content in (("edges", PLAIN), ("nodes", TEAMS.replace("b,x", "b,y")), ("nodes", TEAMS)):
            archive.writestr(f"{name}.csv", content)
    return out.getvalue()


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph))


def frame(rows):
    return lambda: pd.read_csv(io.StringIO(rows))


PATH = '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n*Edges\n1 2\n2 3\n3 4\n'
PLAIN = "from,to\na,b\nb,c\n"
CONTACTS = "11-12:2 11-14:2 11-17:2 12-14:3 12-17 14-17:2"
HOURS = "8 a b\n8 b c\n9 c a\n9 a b\n"
TWO_WEIGHTS = graphml(
    nx.Graph([("a", "b", {"count": 2, "weight": 5}), ("b", "c", {"count": 1, "weight": 3})])
)
CHANGING = """<gexf><graph defaultedgetype="directed"><attributes class="edge">
<attribute id="w" title="weight" type="integer"/></attributes><nodes><node id="a"/><node id="b"/></nodes><edges>
<edge source="a" target="b"><attvalues><attvalue for="w" value="2" start="1"/><attvalue for="w" value="5" start="2"/>
</attvalues></edge></edges></graph></gexf>"""
SQUARE = "0,1,2\n1,0,3\n2,3,0\n"
LOPSIDED = ",a,b,c\na,0,1,2\nb,3,0,0\nc,2,0,0\n"
NUMBERED = "0,1,2,3,4\n1,0,2,0,0\n2,0,0,1,0\n3,0,0,0,3\n4,1,0,0,0\n"
PARTITIONS = "*Partition age\n*Vertices 4\n1\n2\n2\n2\n*Partition team\n*Vertices 4\n1\n1\n2\n2\n"
TEAMS = "name,team\na,x\nb,x\nc,y\nd,y\n"
HALVES = "a b | c d"
SIGNED = "from,to,weight\na,b,2\nb,c,-3\nc,a,1\n"
RATED = SIGNED.replace("weight", "rating")
KINDS = graphml(nx.Graph([("a", "b", {"how": "lends"}), ("b", "c", {"how": "visits"})]))
TWO_MATRICES = "dl n=2 nm=2\nmatrix labels:\nlends visits\ndata:\n0 1\n0 0\n0 0\n2 0\n"
MARKED = "*Vertices 3 1\n*Edges\n1 2\n1 3\n"
SCHOOL = "for_r_users.school.rda"
PASSENGERS = "from,to,weight\n" + "".join(f"hub,v{k},500\n" for k in range(20))
HOLED = ",a,b,c\na,0,1,\nb,3,0,0\nc,2,0,0\n"
HALF_KNOWN = "from,to,weight\na,b,2\nb,a,NA\nb,c,1\n"
RING = "from,to\n1,2\n2,3\n3,4\n"

# fmt: off
COLUMNS = [
    Case("contacts_time_first.dat", UNDIRECTED, "look like the two ends", ENDS, CONTACTS),
    Case("count_flag_lifts_column_guard.tsv", UNDIRECTED | {"count": "none"}, "look like the two ends", ENDS,
         "3-5 3-8 5-8 5-9"),
    text("a\tx\tb\nb\ty\tc\nc\tx\td\nd\ty\ta\n", DIRECTED, "look like the two ends", ENDS, "a>b b>c c>d d>a"),
    text(HOURS, DIRECTED, "look like the two ends", ENDS | {"count": AS_SAID}, "a>b:2 b>c c>a"),
    text("1 a b 2\n1 b c 1\n2 c a 4\n", DIRECTED | {"count": 4}, "look like the two ends", ENDS, "a>b:2 b>c c>a:4"),
    Case(lambda: pd.DataFrame([row.split() for row in HOURS.splitlines()]), DIRECTED, "look like the two ends",
         ENDS | {"count": AS_SAID}, "a>b:2 b>c c>a"),
    text(HOURS, DIRECTED | {"source": 2, "target": 3}, "before an end", {"count": "none"}, "a>b:2 b>c c>a"),
    text(HOURS, DIRECTED | {"source": 2, "target": 3}, "before an end", {"count": 1}, "a>b:17 b>c:8 c>a:9"),
    text("a b 2019\nb c 2017\n", DIRECTED, "may not hold counts", {"count": "none"}, "a>b b>c"),
    text("7 901 950\n7 902 951\n", DIRECTED, "If it holds the targets", ENDS | {"count": "none"}, "901>950 902>951"),
    text("x ann e1\nx bob e2\nx ann e2\n", TWO_MODE | {"header": False}, "cannot tell which two",
         {"source": 2, "target": 3}, "ann-e1 bob-e2 ann-e2"),
    text("ann e1 x\nann e2 y\n", TWO_MODE, "cannot tell which two", ENDS, "ann-e1 ann-e2"),
    text("9 7 1 2\n8 7 2 3\n", DIRECTED, "cannot tell what",
         {"source": Known(3), "target": Known(4), "count": Known(2)}, "1>2:7 2>3:7"),
    text("1 1 1 2\n1 1 2 1\n1 1 1 1\n1 1 1 3\n", UNDIRECTED | {"binary": True, "pairs_once": True}, "cannot tell what",
         {"format": AS_SAID}, "1-1 1-2 1-3 1-4 2-2 2-3 2-4 3-3 3-4 4-4"),
    text(",w,x,y,z\na,0,1,2,0\nb,3,0,0,1\n", {}, "cannot tell what", TWO_MODE, "a-x a-y:2 b-w:3 b-z"),
    text("from,sender,to\na,x,b\n", DIRECTED, "could each be the source", {"source": Listed("sender")}, "x>b"),
    text("from,to,count,weight\na,b,1,2\n", DIRECTED, "could each be the counts", {"count": Listed("weight")}, "a>b:2"),
    text("from,to,seen\na,b,12\n", DIRECTED, "may or may not be counts", {"count": AS_SAID}, "a>b:12"),
    text("plant,bee,fly\na,1,0\nb,2,3\nc,0,1\n", TWO_MODE, "If each column is a vertex", {"format": AS_SAID},
         "a-bee b-bee:2 b-fly:3 c-fly"),
    text("a b 3\n", DIRECTED | {"source": 1, "target": 1, "count": 1}, "must be different",
         {"source": Known(2), "target": Known(1), "count": Known(3)}, "b>a:3"),
    text("person,event\nann,e1\nbob,e1\nbob,e2\n", TWO_MODE, "was read as an edge", {"header": AS_SAID},
         "ann-e1 bob-e1 bob-e2"),
]

FORMATS = [
    text(SQUARE, UNDIRECTED, "could be a matrix", {"format": "matrix"}, "1-2 1-3:2 2-3:3"),
    text(SQUARE, DIRECTED, "could be a matrix", {"format": "edgelist"}, "0>1:2 1>0:3 2 3"),
    Case(frame("bee,fly\n1,0\n0,3\n"), TWO_MODE, "could be a matrix", {"format": "matrix"}, "0-bee 1-fly:3"),
    Case(frame("bee,fly\n1,0\n0,3\n"), TWO_MODE, "could be a matrix", {"format": "edgelist"},
         "left_1-right_0 left_0-right_3"),
    text("# a\nb 2\nc 1\n# b\nc 4\n", UNDIRECTED, "as in LGL", {"format": "lgl"}, "a-b:2 a-c b-c:4"),
    text("# a\na b\n# b\nb c\n", DIRECTED, "as in LGL", {"format": "edgelist"}, "a>b b>c"),
    text("a b\nb c\n", DIRECTED, "if this is an edge list", {"format": AS_SAID}, "a>b b>c", "g.sif"),
    text("a b\nb c\n", DIRECTED, "if this is an edge list", {"format": AS_SAID}, "a>b b>c", "g.lgl"),
    text("a;b;c;d\nb;c\nc;d\n", UNDIRECTED, "neighbours", {"format": "adjlist"}, "a-b a-c a-d b-c c-d"),
    text("1 2 3\n2 3\n3 4 1\n", DIRECTED, "neighbours", {"format": "adjlist"}, "1>2 1>3 2>3 3>4 3>1"),
    text("a b c\nb c d\nc d\n", DIRECTED, "neighbours", {"format": "adjlist"}, "a>b a>c b>c b>d c>d"),
    text("a b\nb c\nc d e\n", DIRECTED, "in double quotes", {"format": AS_SAID}, "a>b b>c c>d c>e"),
    text("a,b,a\nb,c,b\nc,a\n", DIRECTED, "for an edge list", {"format": "edgelist"}, "a>b b>c c>a"),
    edit("from,to\na,b\nb,c,d\nb,a\n", DIRECTED, "in double quotes", 'from,to\na,b\nb,"c,d"\nb,a\n', "a>b b>c,d b>a"),
    text('["a"] b\nb c\n', DIRECTED, "of no known kind", {"format": Listed("edgelist")}, '["a"]>b b>c'),
    text("0,1,2,3,4\n1,0,0,2,1\n", TWO_MODE, "was read as names", {"header": AS_SAID},
         "left_1-right_2 left_1-right_3:2 left_1-right_4:3 left_1-right_5:4 left_2-right_1 left_2-right_4:2 "
         "left_2-right_5"),
    text(NUMBERED, DIRECTED, "were read as entries", {"header": AS_SAID}, "1>2:2 2>3 3>4:3 4>1"),
    text(",7,5,9\n7,,2,0\n5,0,,1\n9,3,0,\n", DIRECTED, "diagonal is blank", {"header": True}, "7>5:2 5>9 9>7:3"),
    text(",2,0\n0,,1\n3,0,\n", DIRECTED | {"format": "matrix"}, "diagonal is blank", {"header": False},
         "1>2:2 2>3 3>1:3"),
    text("Łódź,Brno\n".encode("cp1250"), DIRECTED, "not UTF-8", {"encoding": Known("cp1250")}, "Łódź>Brno"),
    edit("from,to\n#to,do\na,b\n", DIRECTED, "put a space after the mark", "from,to\n# to,do\na,b\n", "a>b"),
]

DIRECTIONS_AND_SIDES = [
    text(PLAIN, {}, "does not say whether", DIRECTED, "a>b b>c"),
    text(PLAIN, {}, "does not say whether", UNDIRECTED, "a-b b-c"),
    Case(frame(PLAIN), {}, "taken as directed", DIRECTED, "a>b b>c"),
    Case(frame(PLAIN), {}, "taken as directed", UNDIRECTED, "a-b b-c"),
    text(PATH, DIRECTED, "leave out", {"directed": LEFT_OUT}, "a-b b-c c-d"),
    Case("pajek_mixed_not_directed.net", {}, "mixes", DIRECTED, "Alder>Birch Birch>Cedar Cedar>Hazel Hazel>Cedar"),
    Case("pajek_mixed_not_directed.net", {}, "mixes", UNDIRECTED, "Alder-Birch Birch-Cedar Cedar-Hazel"),
    Case("both_directions_no_flag.dat", UNDIRECTED, "both directions", {"pairs_once": AS_SAID}, "1-2 1-3 2-3 3-4"),
    text(LOPSIDED, UNDIRECTED, "mirror image", {"pairs_once": AS_SAID}, "a-b:3 a-c:2"),
    text(LOPSIDED, UNDIRECTED, "mirror image", {"directed": AS_SAID}, "a>b a>c:2 b>a:3 c>a:2"),
    text("a,b\nb,b\n", DIRECTED | {"self_loops": False}, "is a loop", {"self_loops": AS_SAID}, "a>b b>b"),
    text(",x,y\na,0,1\nb,3,0\n", {"format": "matrix"}, "two kinds of vertex", TWO_MODE, "a-y b-x:3"),
    Case("from_r.several.RData", {"network": "visits"}, "two kinds of vertex", TWO_MODE,
         "bee-rose:2 bee-ivy fly-ivy:3 fly-yew"),
    text("*Vertices 3 1\n*Edges\n1 2\n2 3\n", TWO_MODE, "of one side", {"two_mode": AS_SAID}, "1-2 2-3"),
    text("*Vertices 3\n*Edges\n1 2\n2 3\n3 1\n", TWO_MODE, "odd length", {"two_mode": AS_SAID}, "1-2 2-3 1-3"),
    text(MARKED, {"self_loops": True}, "has no loops", {"self_loops": LEFT_OUT}, "1-2 1-3"),
    text(MARKED, {"self_loops": True}, "has no loops", {"two_mode": AS_SAID}, "1-2 1-3"),
    text("*Vertices 3 1\n*Arcs\n1 2\n2 1\n1 3\n", {}, "would add up", {"two_mode": AS_SAID}, "1-2:2 1-3"),
]

COUNTS = [
    Case("weight_error_no_way_out.gml", {}, "is fractional", {"count": AS_SAID}, "Ada-Bo Bo-Cy"),
    Case("weight_error_no_way_out.gml", {}, "is fractional", {"binary": AS_SAID}, "Ada-Bo Bo-Cy"),
    edit('from,to,count\na,b,"1,200"\n', DIRECTED, "plain whole numbers", "from,to,count\na,b,1200\n", "a>b:1200"),
    text(TWO_WEIGHTS, {}, "could each be the counts", {"count": Listed("weight")}, "a-b:5 b-c:3"),
    text(TWO_WEIGHTS, {"count": "calls"}, "no edge attribute", {"count": Listed("none")}, "a-b b-c"),
    text(CHANGING, {}, "changes over time", {"count": AS_SAID}, "a>b"),
    text(SIGNED, DIRECTED, "is negative", {"sign": "positive"}, "a>b:2 c>a"),
    text(SIGNED, DIRECTED, "is negative", {"sign": "negative"}, "b>c:3 a"),
    text(RATED, DIRECTED, "signed ties", {"count": AS_SAID, "sign": "positive"}, "a>b:2 c>a"),
    text(RATED, DIRECTED, "signed ties", {"count": AS_SAID, "sign": "negative"}, "b>c:3 a"),
    text(RATED, DIRECTED, "signed ties", {"count": "none"}, "a>b b>c c>a"),
    text("from,to,trust\na,b,1\nb,c,-1\n", DIRECTED | {"count": "none", "sign": "negative"}, "without weights",
         {"count": Known("trust")}, "b>c a"),
    text(PLAIN, DIRECTED | {"sign": "positive"}, "without weights", {"sign": LEFT_OUT}, "a>b b>c"),
    text("from,to,weight,(Sign)\na,b,2,1\nb,c,3,-1\n", DIRECTED | {"sign": "positive"}, "signs seem to be in",
         {"count": AS_SAID, "sign": Known("positive")}, "a>b c"),
]

AMOUNTS_AND_GAPS = [
    text("from,to,weight\na,b,0.5\nb,c,1.5\n", DIRECTED, "is fractional", {"unit": AS_SAID}, "a>b:5 b>c:15"),
    text(PASSENGERS, DIRECTED, "look like amounts", {"unit": "auto"}, " ".join(f"hub>v{k}:10" for k in range(20))),
    text(PASSENGERS, DIRECTED, "look like amounts", {"unit": 1}, " ".join(f"hub>v{k}:500" for k in range(20))),
    text(PLAIN, DIRECTED | {"unit": "auto"}, "without weights", {"unit": LEFT_OUT}, "a>b b>c"),
    text(HOLED, DIRECTED, "an empty cell means", {"unlisted": "zero"}, "a>b b>a:3 c>a:2"),
    text(HOLED, DIRECTED, "an empty cell means", {"unlisted": "unobserved"}, "a>b b>a:3 c>a:2 ?1"),
    text(HALF_KNOWN, UNDIRECTED, "direction that is known", {"pairs_once": AS_SAID}, "a-b:2 b-c"),
    edit(HALF_KNOWN.replace("b,a", "a,b"), DIRECTED, "remove one", "from,to,weight\na,b,2\n", "a>b:2"),
    edit(HALF_KNOWN.replace("NA", ""), DIRECTED, "write NA to confirm", HALF_KNOWN, "a>b:2 b>c ?1"),
    text("*Vertices 2\n*Matrix\n0 1\n0 0\n", {"unlisted": "unobserved"}, "lists every pair",
         {"unlisted": LEFT_OUT}, "1>2"),
]

CHOICES = [
    text(graphml(nx.Graph([("a", "b", {"day": 1}), ("b", "c", {"day": 2})])), {"time": "when", "end": 2},
         "could hold the times", {"time": Listed("day")}, "a-b c"),
    Case("pajek_project_several_networks.paj", {}, "holds 2 networks", {"network": Listed("autumn")},
         "Alder-Hazel:2 Birch-Hazel:2 Cedar-Hazel:2"),
    text(zipped(may=PLAIN, june="from,to\nx,y\n"), DIRECTED, "holds 2 networks", {"network": Listed("june.csv")}, "x>y",
         "g.zip"),
    Case("pajek_relations.net", {}, "relations added up", {"relation": Listed("visits")}, "Cedar>Hazel:2 Alder Birch"),
    Case("pajek_relations.net", {"relation": "owes"}, "does not name one", {"relation": Listed("visits")},
         "Cedar>Hazel:2 Alder Birch"),
    text(workbook(may=PLAIN, june="from,to\nx,y\n"), DIRECTED, "2 sheets", {"sheet": Listed("june")}, "x>y", "g.xlsx"),
    text(PLAIN, DIRECTED | {"relation": "x"}, "needs one column", {"relation": LEFT_OUT}, "a>b b>c"),
    text(graphml(nx.path_graph("abc")), {"relation": "x"}, "name no relations", {"relation": LEFT_OUT}, "a-b b-c"),
    text(KINDS, {"relation": "owes"}, "must be a value", {"relation": Known("lends")}, "a-b c"),
    text(TWO_MATRICES, {"network": "lends", "relation": "visits"}, "set only one", {"network": LEFT_OUT}, "2>1:2"),
    text(TWO_MATRICES, {"network": "lends", "relation": "visits"}, "set only one", {"relation": LEFT_OUT}, "1>2"),
    text(PLAIN, DIRECTED | {"network": "x"}, "does not apply", {"network": LEFT_OUT}, "a>b b>c"),
    Case(frame(PLAIN), DIRECTED | {"header": True}, "does not apply", {"header": LEFT_OUT}, "a>b b>c"),
]

LABELS = [
    labelled("name,x,y\na,1,p\nb,2,p\nc,2,q\nd,2,q\n", "holds the blocks", {"label_column": Listed("y")}, HALVES),
    labelled(PARTITIONS, "2 partitions", {"label_column": Listed("team")}, HALVES, name="labels.paj"),
    labelled("a,1\nb,2\nc,1 2\nd,1 2\n", "is one label", {"label_format": AS_SAID}, "a | b | c d"),
    labelled("x\nx\ny\ny\n", "needs two columns", {"label_format": AS_SAID}, HALVES, given={"label_format": "table"}),
    labelled(workbook(old=TEAMS.replace("b,x", "b,y"), new=TEAMS), "2 sheets", {"label_sheet": Listed("new")}, HALVES,
             name="labels.xlsx"),
    labelled("name,team\na,x\nb,x\nc,y\nd,\n", "has no label", {"missing": "drop"}, "a b | c", "a-b b-c"),
    labelled("name,team\na,x\nb,x\nc,y\n", "has no label", {"missing": "block"}, "a b | c | d"),
    labelled("name,team\na,x\nc,y\n", "every edge has an end", {"missing": AS_SAID}, "a | c | b d",
             given={"missing": "drop"}),
    text(PLAIN, UNDIRECTED | {"attribute": "team"}, "no vertex attribute", {"vertices": Known("v.csv")}, "a-b b-c d",
         files={"v.csv": TEAMS}, blocks=HALVES),
    text(PATH, {"attribute": "team", "vertices": "v.csv", "vertex_column": "desk"}, "names no vertex",
         {"vertex_column": Listed("name")}, "a-b b-c c-d", blocks=HALVES,
         files={"v.csv": "desk,name,team\n1,a,x\n2,b,x\n3,c,y\n4,d,y\n"}),
    text(two_vertex_tables, UNDIRECTED | {"attribute": "team"}, "unpack the right one", {"vertices": Known("v.csv")},
         "a-b b-c d", "g.zip", edited={"v.csv": TEAMS}, blocks=HALVES),
    text(PATH, {"attribute": "team", "vertices": "v.xlsx"}, "as a file of its own", {}, "a-b b-c c-d", blocks=HALVES,
         files={"v.xlsx": workbook(old=TEAMS, new=TEAMS)}, edited={"v.xlsx": workbook(new=TEAMS)}),
    text(PATH, {"attribute": "2", "vertices": "v.csv"}, "calls the column of names 'name'", {}, "a-b b-c c-d e",
         files={"v.csv": "e,y\na,x\nb,x\nc,y\nd,y\n"}, edited={"v.csv": f"{TEAMS}e,y\n"},
         retyped={"attribute": "team"}, blocks="a b | c d e"),
    text(RING, UNDIRECTED | {"attribute": "class", "vertices": f"{SCHOOL}#numbered"}, "could each name",
         {"vertex_column": AS_SAID}, "1-2 2-3 3-4", blocks={"1": "1 2", "2": "3 4"}),
    text(RING, UNDIRECTED | {"attribute": "class", "vertices": f"{SCHOOL}#numbered"}, "could each name",
         {"vertex_column": 2}, "1-2 2-3 3-4", blocks={"1": "3 4", "2": "1 2"}),
    text(RING, UNDIRECTED | {"labels": SCHOOL, "label_sheet": "plain"}, "put # and its name", {"label_sheet": LEFT_OUT},
         "1-2 2-3 3-4", retyped={"labels": f"{SCHOOL}#plain"}, blocks="1 2 | 3 4"),
    text(RING, UNDIRECTED | {"labels": SCHOOL}, f"{SCHOOL}#plain", {}, "1-2 2-3 3-4",
         retyped={"labels": f"{SCHOOL}#plain"}, blocks="1 2 | 3 4"),
    text(RING, UNDIRECTED | {"labels": "for_r_users.labels.rds#x"}, "leave out #x", {}, "1-2 2-3 3-4",
         retyped={"labels": "for_r_users.labels.rds"}, blocks="1 2 | 3 4"),
    labelled("name,team\na,x\nb,x\nc,y,z\nd,y,z\ne,x\n", "in double quotes", {}, "a b e | c d", "a-b b-c c-d e",
             edited={"labels.txt": 'name,team\na,x\nb,x\nc,"y,z"\nd,"y,z"\ne,x\n'}),
    Case(frame(PLAIN), DIRECTED | {"vertices": {"a": "x"}}, "a path or a DataFrame", {"vertices": Known("v.csv")},
         "a>b b>c d", {"v.csv": TEAMS}),
    text(PLAIN, UNDIRECTED | {"labels": "l.txt"}, "add the vertices' names", {}, "a-b b-c",
         files={"l.txt": "x\nx\ny\n"}, edited={"l.txt": "a x\nb x\nc y\n"}, blocks="a b | c"),
]

DROP = {"drop_loops": AS_SAID}
WAYS_OUT = [
    text("a,b\nb,b\n", DIRECTED | {"self_loops": False}, "is a loop", DROP, "a>b"),
    text("from,to,count\na,b,2\nb,b,-1\n", DIRECTED, "is negative", DROP, "a>b:2"),
    text("from,to,count\na,b,2\nb,b,1\nb,b,NA\n", DIRECTED, "gives it one", DROP, "a>b:2"),
    text(",a,b,c\na,,1,2\nb,3,9,0\nc,2,0,0\n", DIRECTED, "the count is missing", DROP, "a>b a>c:2 b>a:3 c>a:2"),
    text(",a,b,c\na,.5,1,2\nb,3,.5,0\nc,2,0,.5\n", DIRECTED, "is fractional", DROP, "a>b a>c:2 b>a:3 c>a:2"),
    text("from,to,count\na,b,NA\nb,c,NA\n", DIRECTED, "all weights are missing", {"count": AS_SAID}, "a>b b>c"),
    text("from,to,on\na,b,01/02/2024\nb,c,02/01/2024\n", DIRECTED | {"time": "on", "start": "2024-02-01"},
         "could be", {"time_format": AS_SAID}, "a>b c"),
    text("from,to,on\na,b,2024-032\nb,c,2024-031\n", DIRECTED | {"time": "on", "start": "2024-02-01"},
         "is not a date", {"time_format": Known("%Y-%j")}, "a>b c"),
    text("from,to,on\na,b,100000\nb,c,5\n", DIRECTED | {"time": "on", "start": "1970-01-02"},
         "do not look like", {"time_format": Listed("s")}, "a>b c"),
    edit("from,to,count\na,b,2\nTotal,,2\n", DIRECTED, "seem to be totals", "from,to,count\na,b,2\n", "a>b:2"),
    edit(",a,b\na,0,1\nb,3,0\nTotal,3,2\n", DIRECTED, "seems to hold totals", ",a,b\na,0,1\nb,3,0\n", "a>b b>a:3"),
]
# fmt: on

CASES = [*COLUMNS, *FORMATS, *DIRECTIONS_AND_SIDES, *COUNTS, *AMOUNTS_AND_GAPS, *CHOICES, *LABELS, *WAYS_OUT]
# A Python object cannot be given to a command.
RUNS = [
    (case, way) for case in CASES for way in (Python, Command) if way is Python or not callable(case.graph)
]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("case", "way"), RUNS, ids=[f"{way.__name__}: {case}" for case, way in RUNS])
def test_the_advice_leads_to_the_right_graph(case, way):
    interface = way()
    options = advised_options(case, interface, provoke(case, interface))
    write(case.edited)
    outcome = interface.run(case, options)
    assert outcome.complaints == ""
    assert as_words(outcome.graph) == set(case.right.split())
    if isinstance(case.blocks, dict):
        assert blocks_of(outcome) == case.blocks
    elif case.blocks:
        assert sorted(blocks_of(outcome).values()) == sorted(case.blocks.split(" | "))


# The following advice names no option but another call, so each is followed by a function of its own.
def a_partition_given_as_the_graph():
    write({"g.net": PATH, "teams.paj": PARTITIONS[PARTITIONS.index("*Partition team") :]})
    with pytest.raises(bccm.InputError, match="read it with read_labels"):
        bccm.read_graph("teams.paj")
    assert bccm.read_labels("teams.paj", bccm.read_graph("g.net")) == dict(zip("abcd", "1122", strict=True))
    case = Case("teams.paj", {}, "give it as --labels", {}, "")
    provoke(case, Command())
    assert blocks_of(Command().run(Case("g.net", {}, "", {}, ""), {"labels": "teams.paj"})) == {
        "1": "a b",
        "2": "c d",
    }


def several_columns_given_as_labels():
    write({"g.net": PATH})
    graph, labels = (
        bccm.read_graph("g.net"),
        pd.DataFrame({"x": list("ppqq"), "y": list("pqpq")}, list("abcd")),
    )
    with pytest.raises(bccm.InputError, match="compare ranks several"):
        bccm.fit(graph, labels)
    table = bccm.compare(graph, labels)
    assert all(table.loc[name, "aic"] == pytest.approx(bccm.fit(graph, labels[name]).aic) for name in "xy")


def a_measurement_given_as_labels():
    ages = 20 + 3 * np.arange(12)
    edges = "".join(f"{i},{j},{1 + 30 // (j - i) ** 2}\n" for i in range(12) for j in range(i + 1, 12))
    write(
        {"g.csv": f"from,to,count\n{edges}", "v.csv": pd.Series(ages, name="age").to_csv(index_label="name")}
    )
    given = UNDIRECTED | {"vertices": "v.csv"}
    case = Case("g.csv", given | {"attribute": "age"}, "suits better", {}, "")
    function = re.search(r"covariate (\w+)\(NAME\)", provoke(case, Python()))[1]
    model = bccm.fit(bccm.read_graph("g.csv", **given), covariates={"age": getattr(bccm, function)("age")})
    term = re.search(r"--covariate (\w+:)NAME", provoke(case, Command()))[1]
    assert Command().run(case, given | {"covariate": f"{term}age"}).complaints == ""
    # The counts fall with the difference in age.
    for fitted in (model, bccm.load_model("model.json")):
        assert fitted.n_blocks == 1
        assert fitted.coefficients["estimate"].iloc[0] < 0


def a_covariate_that_leaves_pairs_out():
    write({"g.csv": "from,to,count,km\na,b,3,1.5\nb,c,1,4\nc,a,2,2\na,c,0,2\nb,a,5,1.5\n"})
    options = {"covariates": ["column:km"], "degrees": "regular"}
    with pytest.warns(bccm.InputWarning, match="no value for 1 of the 6 pairs") as caught:
        bccm.fit(bccm.read_graph("g.csv", True), **options)
    (unlisted,) = Python().offers(str(caught[0].message), "unlisted")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert bccm.fit(bccm.read_graph("g.csv", True, unlisted=unlisted), **options).graph.n_dyads == 5
    assert not [each for each in caught if each.category is bccm.InputWarning]


def too_many_unobserved_pairs_to_write():
    path = pd.DataFrame({"from": range(500), "to": range(1, 501), "count": [1, 0] * 250})
    graph = bccm.as_graph(path, True, unlisted="unobserved")
    with pytest.warns(bccm.InputWarning, match="250,000 unobserved pairs") as caught:
        bccm.write_graph(graph, "g.csv")
    (unlisted,) = Python().offers(str(caught[0].message), "unlisted")
    assert bccm.read_graph("g.csv", unlisted=unlisted).same_as(graph)


def an_unbalanced_panel():
    def effect(**window):
        graph = bccm.read_graph(
            FILES / "panel_unbalanced.csv", True, count="count", unlisted="unobserved", **window
        )
        return bccm.fit(graph, covariates=["log:km"], degrees="fitted").coefficients["estimate"].iloc[0]

    with pytest.warns(bccm.InputWarning, match=r"rows for a pair.*with time, start and end"):
        assert effect() < -2
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert -1.5 < effect(time="year", start=2020) < -0.6
    assert not [each for each in caught if each.category is bccm.InputWarning]


OTHER_CALLS = [
    an_unbalanced_panel,
    a_covariate_that_leaves_pairs_out,
    too_many_unobserved_pairs_to_write,
    a_partition_given_as_the_graph,
    several_columns_given_as_labels,
    a_measurement_given_as_labels,
]


@pytest.mark.filterwarnings("ignore::bccm.errors.FitWarning")
@pytest.mark.parametrize("follow", OTHER_CALLS)
def test_advice_to_make_another_call(follow):
    follow()


@pytest.mark.parametrize(
    "content", [workbook(may=PLAIN, june=PLAIN), "from,to\na,b\nb,c,d\nb,a\n"], ids=["sheets", "rows"]
)
@pytest.mark.parametrize("flag", ["vertices", "covariate"])
def test_a_second_file_gets_no_advice_on_the_options_of_the_graph(content, flag):
    name = "other.xlsx" if callable(content) else "other.csv"
    write({"g.net": PATH, name: content})
    given = {flag: name if flag == "vertices" else f"network:{name}"}
    message = Command().run(Case("g.net", {}, "", {}, ""), given).complaints
    assert name in message
    assert "--" not in message


@pytest.mark.parametrize(("case", "way"), RUNS, ids=[f"{way.__name__}: {case}" for case, way in RUNS])
def test_the_advice_is_spelled_for_its_reader(case, way):
    names = "|".join(options_of(ReadOptions))
    of_the_other = rf"--({names.replace('_', '-')})\b" if way is Python else rf"\b({names})=['TF\d]"
    assert not re.search(of_the_other, provoke(case, way()))


def test_every_reading_option_is_advised_somewhere_and_followed():
    followed = {name for case in CASES for name in case.follow}
    # `an_unbalanced_panel` follows the advice to take a window.
    assert set(options_of(ReadOptions)) - followed == {"start", "end"}
