//! What keeps a database from opening, which then stays as it is.

use super::*;

const SERVE: &str = "serve --port 0";

#[tokio::test]
async fn a_wrong_key_and_a_newer_schema_change_nothing() {
    let database = Postgres::shared().database().await;
    let program = database.program().await;
    program.serve(ISSUER).await.stop().await;
    let before = database.dump().await;
    for (key, cause) in [
        (&*VAULT_KEY.replace("AAE", "BBE"), "is not the key"),
        ("", "it is not set"),
        ("c2hvcnQ=", "it has 5 bytes"),
    ] {
        for command in [SERVE, "key rotate"] {
            assert_mentions(program.env("ANTEROOM_VAULT_KEY", key).fails(command).await, &[cause]);
        }
    }
    assert_eq!(database.dump().await, before);

    database.sql("INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES (9999, 'later', TRUE, '', 0)").await;
    let before = database.dump().await;
    assert_mentions(program.fails(SERVE).await, &["newer Anteroom"]);
    assert_eq!(database.dump().await, before);
}

#[tokio::test]
async fn a_migration_that_was_another_is_refused() {
    let database = Postgres::shared().database().await;
    let program = database.program().await;
    program.text("status").await;
    database.sql("UPDATE _sqlx_migrations SET checksum = ''").await;
    assert_mentions(program.fails("status").await, &["cannot be opened"]);
}

#[tokio::test]
async fn a_database_out_of_reach_is_named_without_its_password() {
    let database = Postgres::shared().database().await;
    let (url, password) = (database.url(), database.postgres.password());
    for (url, cause) in [
        (format!("{url}_missing"), "does not exist"),
        (url.replace('@', "x@"), "password authentication failed"),
        (url.replace('@', "/x@"), "percent-encode"),
        (url.replace("postgres:", "mysql:"), "postgres://"),
        (format!("{url}?sslmode=strict"), "sslmode"),
    ] {
        let error = database.program().await.env("ANTEROOM_DATABASE_URL", &url).fails(SERVE).await;
        assert!(error.contains(cause) && !error.contains(password), "{error}");
    }
}

#[tokio::test]
async fn tls_follows_sslmode() {
    let database = Postgres::shared().database().await;
    let program = database.program().await;
    let with =
        |query: &str| program.env("ANTEROOM_DATABASE_URL", &format!("{}?{query}", database.url()));
    assert_mentions(with("sslmode=verify-full").fails(SERVE).await, &["certificate"]);

    let verified = format!("sslmode=verify-full&sslrootcert={}", database.postgres.certificate);
    for (query, expected) in
        [("sslmode=disable", "false"), ("sslmode=require", "true"), (&verified, "true")]
    {
        let node = with(query).serve(ISSUER).await;
        let newest = "SELECT ssl::text FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
            WHERE datname = current_database() AND application_name = 'anteroom' ORDER BY backend_start DESC";
        assert_eq!(database.sql(newest).await.unwrap(), expected, "{query}");
        node.stop().await;
    }
}

#[tokio::test]
async fn an_env_file_can_name_the_database_and_a_throwaway_server_leaves_it_alone() {
    let database = Postgres::shared().database().await;
    let throwaway = database.program().await.serve("--ephemeral").await;
    assert_eq!(throwaway.admin.status().await.unwrap().team_database, None);

    let folder = Folder::new().await;
    folder.write(
        ".env",
        format!(
            "ANTEROOM_DATABASE_URL=\"{}\"\r\nANTEROOM_VAULT_KEY={VAULT_KEY}\r\n",
            database.url()
        ),
    );
    let node = folder.serve("--env-file .env").await;
    assert_eq!(folder.json("status").await["secrets"], "database");
    assert!(!folder.path("data/anteroom.db").exists() && !node.log().contains("no setting"));
}
