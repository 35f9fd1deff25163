import bz2
import gzip
import io
import lzma
import zipfile

import pyarrow as pa
import pytest

import dcmrank as dr
from reference.graphs import counts_of, edge_counts

BANNER = "%%MatrixMarket matrix "
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="Weight"><default>2</default></key>
<key id="l" for="node" attr.name="label"/>
<graph edgedefault="undirected">
<edge source="n0" target="n1" directed="true"><data key="w">3</data></edge>
<node id="n0"><data key="l">a &amp; b</data></node><node id="n1"><data key="l">c</data></node>
<node id="alone"/><edge source="n1" target="n0"/>
</graph></graphml>"""
GML = """Creator "me" # a remark
graph [ node [ id 1 label "a &amp; b" graphics [ x 1 label "no" ] ] node [ id 7 label "u?x&copy=1" ]
  node [ id 9 ] edge [ source 1 target 7 weight 2.5 ] edge [ source 1 target 7 ] directed 1 ]"""
PAJEK = """% a remark
*Network demo
*vertices 4
 1 "a b" 0.1 0.2 ic Red
 2 c
*Arcs :1 "likes"
1 2 2.5 c Blue
2 2 c Red
*Edges
1 3
*Arcslist
3 2 2
*Edgeslist
3 3
*Partition x
*Vertices 4
1
"""


@pytest.mark.parametrize(
    ("text", "n_nodes", "sources", "targets", "weights"),
    [
        (BANNER + "coordinate pattern general\n% c\n3 3 2\n1 2\n\n1 2", 3, [1, 1], [2, 2], None),
        (
            BANNER[1:] + "coordinate real symmetric\r2 2 2\r2 1 +1e+1\r1 1 3\r",
            2,
            [2, 1, 1],
            [1, 2, 1],
            [10, 10, 3],
        ),
        (BANNER + "coordinate integer skew-symmetric\n2 2 1\n2 1 4\n", 2, [2, 1], [1, 2], [4, -4]),
        (BANNER + "array real general\n2 2\n0\n5\n7\n0\n", 2, [2, 1], [1, 2], [5, 7]),
        (BANNER + "array integer symmetric\n2 2\n1\n5\n0\n", 2, [1, 2, 1], [1, 1, 2], [1, 5, 5]),
        (
            PAJEK,
            4,
            ["a b", "c", "a b", "3", "3", "3", "3"],
            ["c", "c", "3", "a b", "c", "c", "3"],
            [2.5, 1, 1, 1, 1, 1, 1],
        ),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Matrix\n0 2\n0 0\n', 2, [1], [2], [2]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", 3, [1, 3], [3, 1], None),
        (GRAPHML, 3, ["a & b", "a & b", "c"], ["c", "c", "a & b"], [3, 2, 2]),
        (GML, 3, ["a & b"] * 2, ["u?x&copy=1"] * 2, [2.5, 1]),
        (
            "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]",
            2,
            [0, 1],
            [1, 0],
            None,
        ),
        ("a b c d\nb c d\nc d\nlone\n", 5, "aaabbc", "bcdcdd", None),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_formats_are_known_by_their_content(
    read, text, n_nodes, sources, targets, weights, encoding
):
    graph = read(text.encode(encoding), "data")
    assert graph.n_nodes == n_nodes
    assert edge_counts(graph) == counts_of(sources, targets, weights)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            BANNER + "coordinate real general\n2 2 2\n1 2 1\n",
            "2 entries are declared, but there are 1",
        ),
        (BANNER + "coordinate real general\n2 2 1\n1 2 1,5\n", "line 3"),
        (BANNER + "coordinate pattern general\n2 2 2\n1 2\n% c\n1 3\n", r"line 5 \('1 3'\)"),
        (BANNER + "coordinate pattern general\n2 3 0\n", "square"),
        (BANNER + "coordinate complex general\n2 2 0\n", "line 1"),
        (BANNER + "coordinate pattern general\n1000000000000 1000000000000 0\n", "over the limit"),
        ("*Vertices 2000000000\n", "over the limit"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3.*outside the declared range"),
        ("*Vertices 2\n*Arcs\n1 2 nan\n", "line 3"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "3 entries"),
        (GML[:-3], "cut off"),
        (GML.replace("target 7 ]", "target 8 ]"), "line 3.*id '8'"),
        ("graph [" + "a [" * 1000, "nested"),
        (GRAPHML[:-20], "cut off"),
        ("<graphml>" + "<a>" * 1000, "nested"),
        (
            '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
            "not expanded",
        ),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><graphml>&a;</graphml>', "not expanded"),
        ('<?xml version="1.0"?><gexf/>', "gexf"),
        (b"PAR1\0\0cut", "cut off"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(dr.InputError, match=message):
        read(text)


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: pa.compress(data, "zstd", asbytes=True),
        lambda data: zipped(README="about", edges=data),
    ],
)
def test_compression_is_known_by_content_and_a_cut_is_reported(read, pack):
    packed = pack("".join(f"{i} {i * i}\n" for i in range(5000)).encode())
    assert read(packed).n_edges == 5000
    with pytest.raises(dr.InputError, match="cut off"):
        read(packed[: len(packed) // 2])


def test_an_archive_of_several_needs_a_choice(read):
    archive = zipped(one="1 2\n", two="1 2\n2 3\n")
    assert read(archive, member="two").n_edges == 2
    with pytest.raises(dr.InputError, match=r"'one', 'two'.*member="):
        read(archive)


def test_a_bomb_is_refused(read):
    with pytest.raises(dr.LimitError, match="expands"):
        read(gzip.compress(b"\n" * (8 << 20)) * 100)


def test_a_missing_file(tmp_path):
    with pytest.raises(dr.InputError, match=r"nothing\.csv: No such file"):
        dr.read_graph(tmp_path / "nothing.csv")
