pub mod admin {
    pub mod bindings;
    mod operations;
    pub mod types;
}
mod error;
pub use error::*;
#[test]
fn g() {
    std::fs::create_dir_all("../../ui/src/api").unwrap();
    std::fs::write("../../ui/src/api/bindings.ts", admin::bindings::typescript()).unwrap();
}
