//! `user`.

use anteroom_core::json::Object;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{ClaimsDraft, ClaimsOwner, User, UserDraft};
use clap::{Args, Subcommand};

use crate::claims::{self, Claims, Removals};
use crate::input;
use crate::output::{Output, facts, line};

#[derive(Subcommand)]
pub enum Command {
    /// Add a user
    Add(Profile),
    /// List the users
    List,
    /// Change a user's name, email address, subject or claims
    Edit {
        #[command(flatten)]
        profile: Profile,
        #[command(flatten)]
        removals: Removals,
    },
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
    /// The name to sign in with
    id: String,
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    email: Option<String>,
    /// The sub of the user's tokens, kept as typed, such as 'auth0|123' [default: the id]
    #[arg(long, value_name = "TEXT")]
    subject: Option<String>,
    #[command(flatten)]
    claims: Claims,
}

impl Profile {
    async fn save(self, admin: &Admin, is_new: bool, removed: &[String]) -> Result<User> {
        let Self { id, name, email, subject, claims } = self;
        let find = async |name: &str| -> Result<Option<User>> {
            let (users, name) = (admin.list_users().await?, name.trim().to_lowercase());
            let by_email = || users.iter().find(|user| user.email.to_lowercase() == name);
            Ok(users.iter().find(|user| user.id == name).or_else(by_email).cloned())
        };
        let known = if is_new { None } else { find(&id).await? };
        let (id, present) = known.map_or((id, Object::new()), |user| (user.id, user.claims));
        let claims = ClaimsDraft { subject, claims: claims.over(present, removed)? };
        let has_claims = claims.subject.is_some() || claims.claims.is_some();
        if has_claims {
            admin.preview_claims(ClaimsOwner::User(id.clone()), claims.clone()).await?;
        }

        let draft = UserDraft { name, email, password: None };
        let user = if is_new {
            admin.add_user(id, draft).await?
        } else {
            admin.edit_user(id, draft).await?
        };
        if !has_claims {
            return Ok(user);
        }
        admin.set_claims(ClaimsOwner::User(user.id.clone()), claims).await?;
        Ok(find(&user.id).await?.unwrap_or(user))
    }
}

fn password_state(user: &User) -> &'static str {
    if user.has_password { "set" } else { "none" }
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let user = match self {
            Self::Add(profile) => profile.save(admin, true, &[]).await?,
            Self::Edit { profile, removals } => profile.save(admin, false, &removals.names).await?,
            Self::Password { id, remove } => {
                let password = Some(if remove { String::new() } else { input::password()? });
                admin.edit_user(id, UserDraft { password, ..UserDraft::default() }).await?
            }
            Self::List => {
                out.table(
                    &admin.list_users().await?,
                    ["ID", "NAME", "EMAIL", "PASSWORD", "SUBJECT", "CLAIMS"],
                    |user| {
                        [
                            user.id.clone(),
                            user.name.clone(),
                            user.email.clone(),
                            password_state(user).into(),
                            user.sub().into(),
                            anteroom_core::text::join(user.claims.keys(), " "),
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
            ));
            facts([
                ("subject", user.subject.clone().unwrap_or_default()),
                ("claims", claims::shown(&user.claims)),
            ]);
        });
        Ok(())
    }
}
