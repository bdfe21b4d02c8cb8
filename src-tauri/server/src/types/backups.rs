use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct BackupFile {
    pub path: String,
    pub bytes: u64,
    pub made_at: Timestamp,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct NewBackup {
    #[serde(flatten)]
    pub file: BackupFile,
    /// What becomes of secrets.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Restoration {
    /// A backup of what was there before.
    pub undo: BackupFile,
    /// What became of secrets and sign-ins.
    pub notes: Vec<String>,
}
