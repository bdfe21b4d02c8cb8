#![no_main]

use anteroom_core::config::Config;
use anteroom_core::settings::env_file;
use anteroom_core::text::decode_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode_file(bytes) else { return };
    let _must_not_panic = env_file::parse(&text);
    if let Ok(config) = Config::parse(&text) {
        let written = config.to_toml().unwrap();
        assert_eq!(Config::parse(&written).unwrap().to_toml().unwrap(), written);
    }
});
