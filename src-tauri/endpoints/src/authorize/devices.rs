//! The devices that wait for their users (RFC 8628). Once approved, a device's code is stored like
//! any other, and waits here no longer.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::user_code::UserCode;
use anteroom_core::time::{Timestamp, show_span};
use anteroom_engine::context::RequestError;
use anteroom_engine::transient::{Held, Throttle, Transient};
use anteroom_store::secret::{Secret, exposed, random_number};
use anteroom_store::{Result, Store};
use governor::Quota;
use serde::{Deserialize, Serialize};

use super::decision::Decision;
use super::pending::Asked;
use super::waiting::{Waiting, too_many};
use crate::http::Call;

const CODE_PREFIX: &str = "anteroom_device_";
pub(super) const LIFE: Duration = Duration::from_mins(10);
/// The first interval, and what each `slow_down` adds to it.
pub(super) const INTERVAL: Duration = Duration::from_secs(5);
/// A slow network can bring two punctual polls closer together.
const JITTER: Duration = Duration::from_millis(500);
/// Per minute and address.
const WRONG_USER_CODES: u32 = 10;
/// Of blocked addresses, and of the paces of devices.
const REMEMBERED: u32 = 10_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Device {
    #[serde(with = "exposed")]
    pub(super) code: Secret,
    pub(super) user_code: UserCode,
    pub asked: Asked,
    pub(super) expires_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
struct Pace {
    interval: Duration,
    polled_at: Timestamp,
}

pub(super) fn unusable_user_code() -> Refusal {
    Reason::DeviceUserCode
        .because("No device is waiting with this code. It may be mistyped, used or expired.")
        .expected("the code that the device shows")
}

pub struct Devices {
    store: Arc<Store>,
    /// Each is here twice: by its code, and by its user code.
    waiting: Waiting<Device>,
    paces: Held<Pace>,
    wrong_user_codes: Throttle,
    blocked_until: Held<Timestamp>,
}

impl Devices {
    pub fn new(store: Arc<Store>, transient: &Transient) -> Self {
        Self {
            store,
            waiting: Waiting::new(transient, "device"),
            paces: Held::new(transient, "pace", REMEMBERED),
            wrong_user_codes: Throttle::new(transient, "wrong user codes"),
            blocked_until: Held::new(transient, "blocked", REMEMBERED),
        }
    }

    pub fn expired(at: Timestamp, now: Timestamp) -> Refusal {
        Reason::DeviceExpired
            .because(format!("The device code expired {} ago.", show_span(now.since(at))))
            .sent(at)
            .expected(format!("after {now}"))
    }

    pub(super) async fn add(&self, call: &Call, asked: Asked) -> Result<Device, RequestError> {
        self.waiting.admit(call, asked.bytes).await?;
        let user_code = loop {
            let code = UserCode::from_random(random_number());
            if self.waiting.requests.get(&code.to_string()).await?.is_none() {
                break code;
            }
        };
        let (code, expires_at) = (Secret::generate(CODE_PREFIX), call.now + LIFE);
        let device = Device { code, user_code, asked, expires_at };
        for key in keys(&device) {
            self.waiting.requests.insert(&key, device.clone(), device.asked.bytes).await?;
        }
        Ok(device)
    }

    pub(super) async fn forget(&self, device: &Device) -> Result<()> {
        for key in keys(device) {
            self.waiting.requests.remove(&key).await?;
        }
        Ok(())
    }

    pub async fn with_code(&self, code: &str) -> Result<Option<Device>> {
        Ok(self.waiting.requests.get(code).await?.filter(|_| code.starts_with(CODE_PREFIX)))
    }

    /// After too many wrong codes, an address is refused the right one too (§5.1).
    pub(super) async fn with_user_code(
        &self,
        call: &Call,
        typed: &str,
    ) -> Result<Device, RequestError> {
        let network = call.network();
        let blocked = |wait| too_many("Too many wrong codes came from this address.", wait).into();
        if let Some(until) =
            self.blocked_until.get(&network).await?.filter(|&until| call.now < until)
        {
            return Err(blocked(until.since(call.now)));
        }
        if let Some(code) = UserCode::parse(typed)
            && let Some(device) = self.waiting.requests.get(&code.to_string()).await?
            && call.now < device.expires_at
            && self.decision(&device).await?.is_none()
        {
            return Ok(device);
        }
        match self.wrong_user_codes.admit(&network, Quota::per_minute, WRONG_USER_CODES).await? {
            Ok(()) => Err(unusable_user_code().into()),
            Err(wait) => {
                self.blocked_until.insert(&network, call.now + wait, 1).await?;
                Err(blocked(wait))
            }
        }
    }

    async fn decision(&self, device: &Device) -> Result<Option<Decision>> {
        Decision::on(&mut self.store.read().await?, &device.asked.grant_id).await
    }

    /// Why a poll gets no token (§3.5).
    pub async fn poll(&self, device: &Device, now: Timestamp) -> Result<Refusal> {
        if self.decision(device).await? == Some(Decision::Denied) {
            return Ok(Reason::ConsentDenied.because("The user denied the request."));
        }
        if device.expires_at <= now {
            return Ok(Self::expired(device.expires_at, now));
        }
        let last = self.paces.get(device.code.expose()).await?;
        let due = last.as_ref().map_or(INTERVAL, |last| last.interval);
        let too_soon =
            last.map(|last| now.since(last.polled_at)).filter(|&waited| waited + JITTER < due);
        let interval = if too_soon.is_some() { due + INTERVAL } else { due };
        self.paces.insert(device.code.expose(), Pace { interval, polled_at: now }, 1).await?;
        Ok(match too_soon {
            None => Reason::DevicePending.because("The user has not answered yet."),
            Some(waited) => Reason::DeviceSlowDown
                .because(format!(
                    "The device polls too often. Its interval is now {}.",
                    show_span(interval)
                ))
                .sent(format!("after {} ms", waited.as_millis()))
                .expected(format!("after {}", show_span(due))),
        })
    }
}

fn keys(device: &Device) -> [String; 2] {
    [device.code.expose().into(), device.user_code.to_string()]
}
