//! What this node has answered since it started, in Prometheus's text format.

use std::time::Duration;

use anteroom_core::explain::Reason;
use anteroom_store::tables::{ClientCounts, Endpoint};
use anteroom_store::{Error, Result};
use http::StatusCode;
use prometheus::core::Collector;
use prometheus::{
    HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Registry, TextEncoder,
    histogram_opts, opts,
};

const SECONDS: [f64; 9] = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1.0, 10.0];

/// Every label is one of our own words, so no client can add a series.
pub struct Metrics {
    requests: IntCounterVec,
    refusals: IntCounterVec,
    durations: HistogramVec,
}

/// What is looked up for each scrape.
pub struct Readings {
    /// `None` while the database is down.
    pub clients: Option<ClientCounts>,
    pub events_dropped: u64,
    pub leads: bool,
}

impl Metrics {
    pub(crate) fn new() -> Result<Self> {
        let requests = opts!("anteroom_requests_total", "Requests to the OAuth port.");
        let refusals = opts!("anteroom_refusals_total", "Refusals and challenges, by reason code.");
        let durations = histogram_opts!(
            "anteroom_request_duration_seconds",
            "Time until the answer began.",
            SECONDS.into()
        );
        Ok(Self {
            requests: IntCounterVec::new(requests, &["endpoint", "status"])
                .map_err(Error::internal)?,
            refusals: IntCounterVec::new(refusals, &["reason"]).map_err(Error::internal)?,
            durations: HistogramVec::new(durations, &["endpoint"]).map_err(Error::internal)?,
        })
    }

    pub fn count(
        &self,
        endpoint: Endpoint,
        status: StatusCode,
        refusal: Option<Reason>,
        took: Duration,
    ) {
        self.requests.with_label_values(&[endpoint.as_str(), status.as_str()]).inc();
        self.durations.with_label_values(&[endpoint.as_str()]).observe(took.as_secs_f64());
        if let Some(reason) = refusal {
            self.refusals.with_label_values(&[reason.as_str()]).inc();
        }
    }

    pub fn render(&self, readings: Readings) -> Result<String> {
        self.encode(readings).map_err(Error::internal)
    }

    fn encode(
        &self,
        Readings { clients, events_dropped, leads }: Readings,
    ) -> prometheus::Result<String> {
        let is_up = IntGauge::new("anteroom_database_up", "1 if the database answered just now.")?;
        is_up.set(clients.is_some().into());
        let is_leader = IntGauge::new(
            "anteroom_leader",
            "1 if this node writes Activity and collects garbage.",
        )?;
        is_leader.set(leads.into());
        let dropped =
            IntCounter::new("anteroom_events_dropped_total", "Events left out of Activity.")?;
        dropped.inc_by(events_dropped);
        let counts =
            IntGaugeVec::new(opts!("anteroom_clients", "Clients in the registry."), &["kind"])?;
        if let Some(ClientCounts { user_defined, dcr, cimd, .. }) = clients {
            for (kind, count) in [("user-defined", user_defined), ("dcr", dcr), ("cimd", cimd)] {
                counts.with_label_values(&[kind]).set(count.cast_signed());
            }
        }

        let all: [Box<dyn Collector>; 7] = [
            Box::new(self.requests.clone()),
            Box::new(self.refusals.clone()),
            Box::new(self.durations.clone()),
            Box::new(is_up),
            Box::new(is_leader),
            Box::new(dropped),
            Box::new(counts),
        ];
        let registry = Registry::new();
        all.into_iter().try_for_each(|metric| registry.register(metric))?;
        TextEncoder::new().encode_to_string(&registry.gather())
    }
}
