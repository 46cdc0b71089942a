//! Why bytes cannot be read as a geometry.

/// What is wrong with a geometry's bytes. The message calls the geometry "it".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("it is cut short")]
    CutShort,
    #[error("bytes are left over after its WKB (MySQL's own format needs ST_AsBinary)")]
    LeftOver,
    #[error("its WKB byte order is {0}, not 0 or 1")]
    ByteOrder(u8),
    #[error("its WKB geometry type {0} is unknown")]
    UnknownType(u32),
    #[error("it has WKB geometry type {0} where a curve must be")]
    NotACurve(u32),
    #[error("a coordinate is NaN")]
    Nan,
    #[error("a coordinate is infinite or beyond 1e150")]
    Huge,
    #[error("a latitude is beyond 90 degrees, so x and y are not longitude and latitude")]
    Latitude,
    #[error("it has more than 2^30 points")]
    TooManyPoints,
    #[error("it is not a GeoPackage geometry")]
    NotGeoPackage,
    #[error("its GeoPackage version byte is {0}, not 0")]
    Version(u8),
    #[error("its envelope code is {0}, not one of 0 to 4")]
    EnvelopeCode(u8),
    #[error("it has an extension's own geometry type and no envelope")]
    NoEnvelope,
    #[error("it has an extension's own geometry type, which is not WKB")]
    Extension,
}
