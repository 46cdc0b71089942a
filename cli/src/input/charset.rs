//! Encodings of text: those of the web, and the code pages of DOS that old .dbf files use.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// How much text, from the first byte that is not ASCII, decides the encoding.
pub const EVIDENCE_BYTES: usize = 1 << 18;
pub const UTF_8: Charset = Charset::Web(encoding_rs::UTF_8);

#[derive(Clone, Copy, PartialEq)]
pub enum Charset {
    Web(&'static Encoding),
    Dos(u16),
}

impl Charset {
    /// By a label of the web, or by what Python, Windows or a Shapefile calls a code page.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        let mut prefixes = ["cp", "ansi", "oem", "ibm", "dos"].iter();
        let number = prefixes.find_map(|prefix| name.strip_prefix(prefix));
        let number = number.unwrap_or(&name).trim_start_matches([' ', '-', '_']);
        let label = match (number, number.strip_prefix("8859")) {
            ("932", _) => "shift_jis".into(),
            ("936", _) => "gbk".into(),
            ("949", _) => "euc-kr".into(),
            ("950", _) => "big5".into(),
            ("866", _) => "ibm866".into(),
            ("65001", _) => "utf-8".into(),
            ("latin-1", _) => "latin1".into(),
            (_, Some(part)) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            _ if number.parse::<u16>().is_ok() => format!("windows-{number}"),
            _ => name.clone(),
        };
        let web = Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web);
        let page = number.parse().ok();
        let page = page.filter(|page| DECODING_TABLE_CP_MAP.contains_key(page));
        web.or(page.map(Self::Dos))
    }

    /// UTF-8 if most of the evidence is that, and else a code page by the frequencies of letters.
    pub fn guess(evidence: &[u8]) -> Self {
        let mut sound = 0;
        let mut broken = 0;
        for chunk in evidence.utf8_chunks() {
            let letters = chunk.valid().chars();
            sound += letters.filter(|letter| !letter.is_ascii()).count();
            broken += usize::from(!chunk.invalid().is_empty());
        }
        if sound >= broken {
            return UTF_8;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(evidence, evidence.len() < EVIDENCE_BYTES);
        Self::Web(detector.guess(None, Utf8Detection::Deny))
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().into(),
            Self::Dos(page) => format!("cp{page}"),
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(page) => DECODING_TABLE_CP_MAP[&page]
                .decode_string_lossy(bytes)
                .into(),
        }
    }
}
