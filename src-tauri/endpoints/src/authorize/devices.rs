//! The devices that wait for their users (RFC 8628). Once approved, a device's code is stored like
//! any other, and leaves this memory.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::user_code::UserCode;
use anteroom_core::time::{Timestamp, show_span};
use anteroom_engine::context::Clock;
use anteroom_engine::throttle::Throttle;
use anteroom_store::cache::lru;
use anteroom_store::secret::{Secret, random_number};
use governor::Quota;
use parking_lot::Mutex;

use super::held::{Held, too_many};
use super::pending::Asked;
use crate::http::Call;

const CODE_PREFIX: &str = "anteroom_device_";
pub(super) const LIFE: Duration = Duration::from_mins(10);
/// The first interval, and what each `slow_down` adds to it.
pub(super) const INTERVAL: Duration = Duration::from_secs(5);
/// A slow network can bring two punctual polls closer together.
const JITTER: Duration = Duration::from_millis(500);
/// Per minute and address.
const WRONG_USER_CODES: u32 = 10;
const BLOCKED_ADDRESSES: u32 = 10_000;

pub struct Device {
    pub(super) code: Secret,
    pub(super) user_code: UserCode,
    pub asked: Asked,
    pub(super) expires_at: Timestamp,
    state: Mutex<State>,
}

struct State {
    is_allowed: Option<bool>,
    interval: Duration,
    polled_at: Option<Timestamp>,
}

fn unusable_user_code() -> Refusal {
    Reason::DeviceUserCode
        .because("No device is waiting with this code. It may be mistyped, used or expired.")
        .expected("the code that the device shows")
}

impl Device {
    pub(super) fn decide(&self, is_allowed: bool, now: Timestamp) -> Result<(), Refusal> {
        let mut state = self.state.lock();
        if state.is_allowed.is_some() || self.expires_at <= now {
            return Err(unusable_user_code());
        }
        state.is_allowed = Some(is_allowed);
        Ok(())
    }

    /// Why a poll gets no token (§3.5).
    pub fn poll(&self, now: Timestamp) -> Refusal {
        let mut state = self.state.lock();
        if state.is_allowed == Some(false) {
            return Reason::ConsentDenied.because("The user denied the request.");
        }
        if self.expires_at <= now {
            return Devices::expired(self.expires_at, now);
        }
        let (waited, due) = (state.polled_at.replace(now).map(|at| now.since(at)), state.interval);
        match waited.filter(|&waited| waited + JITTER < due) {
            None => Reason::DevicePending.because("The user has not answered yet."),
            Some(waited) => {
                state.interval += INTERVAL;
                Reason::DeviceSlowDown
                    .because(format!(
                        "The device polls too often. Its interval is now {}.",
                        show_span(state.interval)
                    ))
                    .sent(format!("after {} ms", waited.as_millis()))
                    .expected(format!("after {}", show_span(due)))
            }
        }
    }
}

pub struct Devices {
    /// Each is here twice: by its code, and by its user code.
    waiting: Held<Device>,
    wrong_user_codes: Throttle,
    blocked_until: moka::sync::Cache<String, Timestamp>,
}

impl Devices {
    pub fn new(clock: Clock) -> Self {
        Self {
            waiting: Held::new(clock.clone()),
            wrong_user_codes: Throttle::new(clock),
            blocked_until: lru(BLOCKED_ADDRESSES),
        }
    }

    pub fn expired(at: Timestamp, now: Timestamp) -> Refusal {
        Reason::DeviceExpired
            .because(format!("The device code expired {} ago.", show_span(now.since(at))))
            .sent(at)
            .expected(format!("after {now}"))
    }

    pub(super) fn add(&self, call: &Call, asked: Asked) -> Result<Arc<Device>, Refusal> {
        self.waiting.admit(call, asked.bytes)?;
        let user_code = loop {
            let code = UserCode::from_random(random_number());
            if self.waiting.get(&code.to_string()).is_none() {
                break code;
            }
        };
        let state = State { is_allowed: None, interval: INTERVAL, polled_at: None }.into();
        let (code, expires_at) = (Secret::generate(CODE_PREFIX), call.now + LIFE);
        let device = Arc::new(Device { code, user_code, asked, expires_at, state });
        for key in keys(&device) {
            self.waiting.insert(key, device.clone(), device.asked.bytes);
        }
        Ok(device)
    }

    pub(super) fn forget(&self, device: &Device) {
        keys(device).iter().for_each(|key| self.waiting.remove(key));
    }

    pub fn with_code(&self, code: &str) -> Option<Arc<Device>> {
        self.waiting.get(code).filter(|_| code.starts_with(CODE_PREFIX))
    }

    /// After too many wrong codes, an address is refused the right one too (§5.1).
    pub(super) fn with_user_code(&self, call: &Call, typed: &str) -> Result<Arc<Device>, Refusal> {
        let network = call.network();
        let blocked = |wait| too_many("Too many wrong codes came from this address.", wait);
        if let Some(until) = self.blocked_until.get(&network).filter(|&until| call.now < until) {
            return Err(blocked(until.since(call.now)));
        }
        let device = UserCode::parse(typed).and_then(|code| self.waiting.get(&code.to_string()));
        let is_waiting =
            |it: &Arc<Device>| call.now < it.expires_at && it.state.lock().is_allowed.is_none();
        device.filter(is_waiting).ok_or_else(|| {
            match self.wrong_user_codes.admit(&network, Quota::per_minute, WRONG_USER_CODES) {
                Ok(()) => unusable_user_code(),
                Err(wait) => {
                    self.blocked_until.insert(network, call.now + wait);
                    blocked(wait)
                }
            }
        })
    }
}

fn keys(device: &Device) -> [String; 2] {
    [device.code.expose().into(), device.user_code.to_string()]
}
