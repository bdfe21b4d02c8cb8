//! Logos are fetched here and served from our own origin, so that showing one tells its host
//! nothing about the user, and can run no script (CIMD §10.9).

use std::sync::Arc;

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::limits::{LOGO_BYTES, LOGO_PIXELS};
use anteroom_store::secret::Hash;
use base64::prelude::{BASE64_STANDARD, Engine};
use imagesize::ImageType;
use serde::{Deserialize, Serialize};
use url::Url;

use super::Resolver;
use super::fetcher::{Fetched, may_reuse};
use super::lanes::Lane;
use crate::context::{Context, RequestError};

const RASTER_TYPES: &str = "image/png, image/jpeg, image/gif, image/webp, image/x-icon";

#[derive(Clone, Serialize, Deserialize)]
pub struct Logo {
    pub sha256: String,
    pub media_type: String,
    pub base64: String,
}

impl Resolver {
    /// A logo that was on a page a moment ago.
    pub async fn served_logo(&self, sha256: &str) -> anteroom_store::Result<Option<Logo>> {
        self.served_logos.get(sha256).await
    }

    /// A DCR client gets no logo, because anyone can register one with another's picture.
    pub async fn logo(
        self: &Arc<Self>,
        context: &Context,
        client: &Client,
    ) -> Result<Option<Logo>, Refusal> {
        let uri = client.metadata.logo_uri.as_ref().filter(|_| client.kind != ClientKind::Dcr);
        let Some((uri, Ok(url))) = uri.map(|uri| (uri, Url::parse(uri))) else { return Ok(None) };
        let now = self.clock.now();

        let cached = self.logos.fresh(uri, now).filter(|cached| may_reuse(context, &url, cached));
        let fetched = match cached {
            Some(cached) => Ok(cached),
            None => {
                let (resolver, caller, key) = (self.clone(), context.clone(), uri.clone());
                // It is cached in here, since a page does not wait long for a logo.
                let fetch = async move {
                    let fetched = resolver
                        .fetch(&caller, &url, RASTER_TYPES, LOGO_BYTES, Lane::Stranger)
                        .await?;
                    raster(&key, &fetched)?;
                    resolver.logos.keep(&key, &fetched);
                    Ok(fetched)
                };
                self.logos.share(uri, context.exposed, fetch).await
            }
        };
        // A page is shown without its logo, whatever the cause.
        let logo = fetched.map_err(RequestError::report).and_then(|fetched| raster(uri, &fetched));
        let logo = logo.map_err(|cause| {
            Reason::LogoOmitted.because(format!("The logo is not shown. {cause}")).sent(uri)
        })?;
        let kept = self.served_logos.insert(&logo.sha256, logo.clone(), logo.base64.len()).await;
        kept.map_err(|error| error.report())?;
        Ok(Some(logo))
    }
}

/// The bytes decide the type, whatever the host called it.
fn raster(uri: &str, fetched: &Fetched) -> Result<Logo, Refusal> {
    fetched.check_body(uri, LOGO_BYTES)?;
    let unfit = |fault: &str| Reason::LogoOmitted.because(format!("{uri} {fault}."));
    let media_type = match imagesize::image_type(&fetched.body) {
        Ok(ImageType::Png) => "image/png",
        Ok(ImageType::Jpeg) => "image/jpeg",
        Ok(ImageType::Gif) => "image/gif",
        Ok(ImageType::Webp) => "image/webp",
        Ok(ImageType::Ico) => "image/x-icon",
        _ => return Err(unfit("is not a raster image")),
    };
    let size = imagesize::blob_size(&fetched.body).map_err(|_| unfit("is damaged"))?;
    if ![size.width, size.height].iter().all(|side| (1..=LOGO_PIXELS).contains(side)) {
        return Err(unfit(&format!("measures {} by {} pixels", size.width, size.height)));
    }
    let (sha256, base64) = (Hash::hex_of(&fetched.body), BASE64_STANDARD.encode(&fetched.body));
    Ok(Logo { sha256, media_type: media_type.into(), base64 })
}
