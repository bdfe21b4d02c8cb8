//! `user`.

use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{User, UserDraft};
use clap::{Args, Subcommand};

use crate::input;
use crate::output::{Output, line};

#[derive(Subcommand)]
pub enum Command {
    /// Add a user
    Add(Profile),
    /// List the users
    List,
    /// Change a user's name or email address
    Edit(Profile),
    /// Set the password that an exposed server asks for. It is read from the terminal or a pipe
    Password {
        id: String,
        /// Remove the password instead
        #[arg(long)]
        remove: bool,
    },
    /// Remove a user with their sessions, grants and consents
    Remove { id: String },
}

#[derive(Args)]
pub struct Profile {
    /// The name to sign in with, and the sub of the user's tokens
    id: String,
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    email: Option<String>,
}

fn password_state(user: &User) -> &'static str {
    if user.has_password { "set" } else { "none" }
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let user = match self {
            Self::Add(Profile { id, name, email }) => {
                admin.add_user(id, UserDraft { name, email, password: None }).await?
            }
            Self::Edit(Profile { id, name, email }) => {
                admin.edit_user(id, UserDraft { name, email, password: None }).await?
            }
            Self::Password { id, remove } => {
                let password = Some(if remove { String::new() } else { input::password()? });
                admin.edit_user(id, UserDraft { password, ..UserDraft::default() }).await?
            }
            Self::List => {
                out.table(
                    &admin.list_users().await?,
                    ["ID", "NAME", "EMAIL", "PASSWORD"],
                    |user| {
                        [
                            user.id.clone(),
                            user.name.clone(),
                            user.email.clone(),
                            password_state(user).into(),
                        ]
                    },
                );
                return Ok(());
            }
            Self::Remove { id } => {
                return admin
                    .remove_user(id.clone())
                    .await
                    .map(|()| out.done(format!("Removed the user {id}.")));
            }
        };
        out.show(&user, |user| {
            line(format!(
                "{}: {} <{}>, password {}",
                user.id,
                user.name,
                user.email,
                password_state(user)
            ))
        });
        Ok(())
    }
}
