//! Opens a file as a stream, whether or not it is packed with gzip.

use super::text::encoding_of;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
const BUFFER_BYTES: usize = 1 << 16;

/// The file's bytes, unpacked.
pub(crate) fn bytes(path: &Path) -> io::Result<Box<dyn BufRead + Send>> {
    let mut file = BufReader::with_capacity(BUFFER_BYTES, File::open(path)?);
    Ok(match file.fill_buf()?.starts_with(&GZIP_MARK) {
        true => Box::new(BufReader::with_capacity(BUFFER_BYTES, MultiGzDecoder::new(file))),
        false => Box::new(file),
    })
}

/// Those bytes as UTF-8, with no byte order mark.
pub(crate) fn utf8(mut bytes: Box<dyn BufRead + Send>) -> io::Result<Box<dyn Read + Send>> {
    let encoding = encoding_of(bytes.fill_buf()?);
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(Box::new(decoder.encoding(Some(encoding)).strip_bom(true).build(bytes)))
}
