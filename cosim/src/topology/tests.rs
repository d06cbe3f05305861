use super::*;

fn parsed(text: &str) -> Topology {
    Topology::parse(text, "txt").unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn assert_all_read_alike(texts: &[&str]) -> Topology {
    let clean = parsed(texts[0]);
    for text in texts {
        let other = parsed(text);
        assert_eq!((&other.names, &other.layout), (&clean.names, &clean.layout), "{text:?}");
    }
    clean
}

#[test]
fn shapes_have_their_nodes_and_edges() {
    for (spec, range, nodes, edges) in [
        ("clique:5", 1.0, 5, 10),
        ("line:5", 1.0, 5, 4),
        ("ring:5", 1.0, 5, 5),
        ("ring:7", 2.0, 7, 14),
        ("ring:1", 1.0, 1, 0),
        ("Grid:3X2", 1.0, 6, 7),
        ("grid:3x2", 1.5, 6, 11),
    ] {
        let graph = Topology::load(spec, 0).unwrap().graph(range).unwrap();
        assert_eq!((graph.len(), graph.edge_count()), (nodes, edges), "{spec}");
    }
}

#[test]
fn a_geometric_graph_has_exactly_the_pairs_in_range() {
    let topology = Topology::load("geometric:500", 3).unwrap();
    let range = topology.own_units(None).unwrap();
    assert_eq!(range, 0.1);
    let (graph, Layout::Points { points, .. }) = (topology.graph(range).unwrap(), &topology.layout)
    else {
        panic!()
    };
    for (a, b) in (0..500).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let distance = (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
        assert_eq!(graph.has_edge(a, b), distance <= range);
    }
    assert_ne!(topology, Topology::load("geometric:500", 4).unwrap());
}

#[test]
fn a_distance_equal_to_the_range_is_an_edge() {
    assert_eq!(parsed("a 0.1 0\nb 0.4 0.4").graph(0.5).unwrap().edge_count(), 1);
}

#[test]
fn position_tables_read_alike_however_they_are_saved() {
    let clean = assert_all_read_alike(&[
        "a 1.5 2\nb -3 4.25\nc 5 6\n",
        "name,x,y\na,1.5,2\nb,-3,4.25\nc,5,6",
        "a, 1.5, 2\nb, -3, 4.25\nc, 5, 6",
        "sep=;\nName;X;Y\na;1,5;2\n;;\nb;−3;4,25\nc;5;6;\n",
        "a 1,5 2\nb -3 4,25\nc 5 6",
        "a\t1,5\t2\nb\t-3\t4,25\nc\t5\t6",
        "a\t1.5 2\nb\t\t-3\t4.25\nc\t5 6",
        "\"name\",\"x\",\"y\"\n\"a\",\"1,5\",\"2\"\n\"b\",\"-3\",\"4,25\"\n\"c\",\"5\",\"6\"\n",
        "Survey of x and y\n\nmoteid x_location y_location\na 1.5 2\nb -3 4.25 # moved\nc 5 6",
        "Y (m)|X (m)|Node\n2|1.5|a\n4.25|-3|b\nY (m)|X (m)|Node\n6|5|c",
        "# x y id\n1.5 2 a\n-3 4.25 b #roof\n5 6 c",
        "name,vel_x,vel_y,pos_x,pos_y\na,0,0,1.5,2\nb,0,0,-3,4.25\nc,0,0,5,6",
        ",name,x,y,note\n0,a,1.5,2,\n1,b,-3,4.25,roof\n2,c,5,6,",
    ]);
    assert_eq!(clean.names, ["a", "b", "c"]);
    let Layout::Points { points, .. } = clean.layout else { panic!() };
    assert_eq!(points, [[1.5, 2.0], [-3.0, 4.25], [5.0, 6.0]]);
}

#[test]
fn a_header_may_give_the_unit() {
    let topology = parsed("name,x (km),y (km)\na,0,0");
    assert_eq!(topology.own_units(Some(Distance::Metres(250.0))), Ok(0.25));
}

#[test]
fn graphs_read_alike_however_they_are_saved() {
    let clean = assert_all_read_alike(&[
        "1 2\n2 3\n4 4",
        "# a path\n1,2\n2,1\n\n2,3\n4,4",
        "Links\nSource;Target;Weight\n1;2;0,5\n2;3;1\n4;4;1",
        "source_id,target_id\n1,2\n2,3\n4,4",
        "node1\tnode2\n1\t2\n2\t3\n4\t4",
        "1 2 {}\n2 3 {'weight': 3}\n4 4 {}",
        "c a path\np edge 4 2\ne 1 2\ne 2 3",
        "A path\nP EDGE 4 4\nE 1 2\nE 2 1\n\nE 2 3\nE 3 2",
        "p col 4 4\ne\t1\t2\ne\t2\t3",
    ]);
    assert_eq!(clean.names, ["1", "2", "3", "4"]);
    assert_eq!(clean.layout, Layout::Links(Graph::new(4, &[(0, 1), (1, 2)])));
}

#[test]
fn names_that_look_like_titles_are_still_nodes() {
    assert_eq!(parsed("x y\ny z").names, ["x", "y", "z"]);
    assert_eq!(parsed("node1 node2\nnode3 node4").names.len(), 4);
    assert_eq!(parsed("source a\nsource target").names.len(), 3);
}

#[test]
fn what_may_be_meant_otherwise_is_warned_of() {
    for (text, warning) in [
        ("here,there\na,b\nb,c", "if it is a header"),
        ("1 2 5\n2 3 7\n3 4 1", "an edge list needs the header"),
        ("name,x,y\n#1,0,0\nb,1,1", "line 2 is read as a comment"),
        ("p edge 3 4\ne 1 2\ne 2 3", "4 edges are declared"),
    ] {
        assert!(parsed(text).warnings.concat().contains(warning), "{text:?}");
    }
    assert_eq!(parsed("tx,rx\n\"a\", \"b, c\"").names, ["a", "b, c"]);
}

#[test]
fn bad_or_ambiguous_files_name_the_line_and_the_cause() {
    for (text, message) in [
        ("p edge 2 1\ne 1 3", "line 2: an edge to unknown node 3"),
        ("p edge 3 3\ne 1 2", "line 1: 3 edges are declared, but 1"),
        ("p edge 1000000000 1", "line 1: more nodes than the limit"),
        ("a 0 0\n\nb NaN 1", "line 3: x coordinate: `NaN` is not a finite"),
        ("name,x,y\na,1,\nb,1,1", "line 2: y coordinate"),
        ("name,x,y\na,1,5,2", "line 2: more cells than the header"),
        ("a;1,234;2\nb;3;4", "line 1: x coordinate: `1,234` is ambiguous"),
        ("a;1,5;2\nb;1.234;4", "line 2: x coordinate: `1.234` has a point"),
        ("1 2 0.5\n1 3 0.5", "line 2: node `1` is already in line 1"),
        ("id,lat,lon\na,57.7,11.9", "line 1: latitude and longitude"),
        ("0.5 1.5\n2.5 3.5", "line 1: these look like coordinates"),
        ("left right\n1 2\n2 3", "line 1: `left right` may be an edge or a caption"),
        ("Hub a\nhub b", "line 2: `Hub` and `hub` may be one node or two"),
        ("a b\nc\nd e", "line 2: expected the two ends"),
        ("G\u{fffd}teborg 1 2", "line 1: the name `G\u{fffd}teborg` is not UTF-8"),
        ("a 1 2\nb 3 4\nTotal 4 6", "line 3: this row may be a total"),
        ("n,x (nmi),y (nmi)\na,1,2", "line 1: `x (nmi)` is not in m"),
        ("source,target\n1,2.0\n2,3.0", "line 3: `2.0` and `2` may be one node"),
        ("1 2 3\n2 4\n3 4", "line 2: expected the two ends"),
        ("# nothing", "the file holds no nodes"),
    ] {
        let error = Topology::parse(text, "txt").unwrap_err().to_string();
        assert!(error.starts_with(message), "{text:?} gave {error}");
    }
}
