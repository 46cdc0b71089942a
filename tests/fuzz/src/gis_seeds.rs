//! Sound input for each parser of the `gis` target, after the byte that chooses it.

pub fn all() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for kind in [1, 3, 5, 8, 15, 31] {
        let content = record(kind);
        let lengths = |first: usize| {
            [first, content.len() / 2]
                .map(|words| (words as u32).to_be_bytes())
                .concat()
        };
        let shp = part(kind, &[lengths(1), content.clone()].concat().repeat(2));
        seeds.extend([
            [&[0][..], &shp].concat(),
            [&[1][..], &part(kind, &lengths(50).repeat(2)), &shp].concat(),
        ]);
    }
    let mut dbf = vec![0; 65];
    (dbf[4], dbf[8], dbf[10], dbf[32], dbf[43], dbf[48], dbf[64]) = (2, 65, 5, b'a', b'N', 4, 0x0d);
    seeds.push([&[2][..], &dbf, b" 1.50*  -2"].concat());
    let texts = [
        (
            3,
            r#"PROJCS["a",GEOGCS["b"],PARAMETER["False_Easting",5.0],UNIT["m",1],AUTHORITY["EPSG","1"]]"#,
        ),
        (
            3,
            r#"{"type":"ProjectedCRS","name":"a","id":{"authority":"EPSG","code":1}}"#,
        ),
        (5, r"b'\x01\x07\x00\x00\x00\x00\x00\x00\x00'"),
        (
            6,
            "GEOMETRYCOLLECTION(MULTIPOINT Z(EMPTY,(1 2 NULL)),TIN(((0 0,1 0,0 1,0 0))))",
        ),
        (
            6,
            "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))",
        ),
        (3, "urn:ogc:def:crs:OGC:1.3:CRS84"),
        (4, r#"{"a\"":[NaN,-Infinity,-1e-5,null,"\\"]}"#),
        (
            5,
            "X'47500001E61000000101000000000000000000F03F0000000000000040'",
        ),
    ];
    seeds.extend(texts.map(|(choice, text)| [&[choice], text.as_bytes()].concat()));
    seeds
}

/// A .shp or a .shx.
fn part(kind: u32, body: &[u8]) -> Vec<u8> {
    let mut header = [[0; 4]; 25];
    (header[0], header[6], header[8]) = (
        9994u32.to_be_bytes(),
        (50 + body.len() as u32 / 2).to_be_bytes(),
        kind.to_le_bytes(),
    );
    [header.as_flattened(), body].concat()
}

/// A triangle with a hole, as far as the type of shape can hold that.
fn record(kind: u32) -> Vec<u8> {
    let counts: &[u32] = match kind {
        1 => &[],
        8 => &[8],
        31 => &[2, 8, 0, 4, 2, 3],
        _ => &[2, 8, 0, 4],
    };
    let mut content = kind.to_le_bytes().to_vec();
    content.extend([0; 32].iter().filter(|_| kind != 1));
    content.extend(counts.iter().flat_map(|count| count.to_le_bytes()));
    let points = [0, 0, 0, 9, 9, 0, 0, 0, 1, 1, 2, 1, 1, 2, 1, 1];
    content.extend(
        points
            .into_iter()
            .flat_map(|value| f64::from(value).to_le_bytes()),
    );
    content
}
