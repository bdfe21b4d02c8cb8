//! Reads an event stream up to its first event (HTML §9.2.6), in case that names an endpoint.

/// Past this many bytes without an event, the stream is taken for Streamable HTTP's.
const LONGEST: usize = 16 * 1024;

/// It holds what has not been passed on yet, until the first event has come.
pub(super) struct Opening(Option<Vec<u8>>);

impl Opening {
    pub fn new() -> Self {
        Self(Some(Vec::new()))
    }

    pub fn is_over(&self) -> bool {
        self.0.is_none()
    }

    /// What can be passed on once `chunk` has come. `replace` gives the URL for an `endpoint` event.
    pub fn pass(&mut self, chunk: &[u8], replace: impl Fn(&str) -> Option<String>) -> Vec<u8> {
        let Some(held) = &mut self.0 else { return chunk.into() };
        held.extend(chunk);
        let mut passed = Vec::new();
        while let Some(end) = end_of_block(held) {
            let block: Vec<_> = held.drain(..end).collect();
            let text = String::from_utf8_lossy(&block);
            let Some(data) = field(&text, "data") else {
                // Comments and `retry` may come before the first event.
                passed.extend(block);
                continue;
            };
            let endpoint = field(&text, "event")
                .filter(|&name| name == "endpoint")
                .and_then(|_| replace(data));
            passed.extend(
                endpoint.map_or(block, |url| format!("event: endpoint\ndata: {url}\n\n").into()),
            );
            passed.extend(self.0.take().unwrap_or_default());
            return passed;
        }
        passed.extend(self.0.take_if(|held| held.len() > LONGEST).unwrap_or_default());
        passed
    }
}

/// Where the first blank line ends. A line ends with LF, CRLF or CR.
fn end_of_block(bytes: &[u8]) -> Option<usize> {
    let endings = [&b"\n\n"[..], b"\n\r\n", b"\r\r"];
    (1..=bytes.len()).find(|&end| endings.iter().any(|ending| bytes[..end].ends_with(ending)))
}

fn field<'a>(block: &'a str, name: &str) -> Option<&'a str> {
    let mut lines = block.trim_start_matches('\u{FEFF}').split(['\r', '\n']);
    lines.find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim()))
}
