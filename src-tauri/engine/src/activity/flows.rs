//! Groups events into flows. A grant ties its requests together for certain. Discovery and the
//! first 401 name no client, so they are joined to it by caller and time, which is a guess.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use anteroom_core::paths;
use anteroom_core::time::Timestamp;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{AwaitedStep, Endpoint, Event, Flow, Outcome};
use serde::{Deserialize, Serialize};

const OPEN_FLOWS: usize = 4096;
const EVENTS_PER_FLOW: u32 = 200;
const IDLE: Duration = Duration::from_mins(30);
/// How long after discovery a caller's next request is taken to follow from it.
const FOLLOW_UP: Duration = Duration::from_mins(2);
/// Requests that follow each other this closely are taken for one program's.
const AT_ONCE: Duration = Duration::from_secs(2);
/// How long the next step may take before the flow has stopped.
const PROGRAMS_PATIENCE: Duration = Duration::from_secs(15);
const PERSONS_PATIENCE: Duration = Duration::from_mins(5);

/// An address and a User-Agent.
type Caller = (String, String);

/// What ties an event to others, beside what is stored of it.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Ties {
    pub grant_id: Option<GrantId>,
    pub agent: String,
    pub next: Option<Endpoint>,
}

pub(super) struct OpenFlow {
    pub flow: Flow,
    pub last_event: i64,
    pub reasons: Vec<&'static str>,
    authorized: bool,
    got_token: bool,
    /// A client that works has read the metadata again, and owes no further step.
    is_second_look: bool,
}

#[derive(Default)]
pub(super) struct Flows {
    last_id: i64,
    open: BTreeMap<i64, OpenFlow>,
    changed: BTreeSet<i64>,
    by_grant: HashMap<GrantId, i64>,
    by_client: HashMap<String, i64>,
    by_caller: HashMap<Caller, i64>,
    unnamed_by_address: HashMap<String, i64>,
}

impl Flows {
    pub fn after(last_id: i64) -> Self {
        Self { last_id, ..Self::default() }
    }

    /// The flows that have changed since this was last called.
    pub fn take_changed(&mut self) -> Vec<&OpenFlow> {
        std::mem::take(&mut self.changed).iter().filter_map(|id| self.open.get(id)).collect()
    }

    /// Sets the event's flow, and counts the event into it.
    pub fn place(&mut self, event: &mut Event, Ties { grant_id, agent, next }: Ties) {
        let caller = (event.address.clone(), agent);
        let id = match self.find(event, grant_id.as_ref(), &caller) {
            Some(open) => open.flow.id,
            None => {
                self.last_id += 1;
                self.last_id
            }
        };
        event.flow_id = id;
        self.settle_others(event, grant_id.as_ref(), &caller);
        self.changed.insert(id);
        let just_worked = |open: &OpenFlow| {
            open.got_token
                && open.flow.outcome == Outcome::Accepted
                && event.at.since(open.flow.last_at) <= AT_ONCE
        };
        let is_second_look =
            self.by_caller.get(&caller).and_then(|id| self.open.get(id)).is_some_and(just_worked);
        let open = self
            .open
            .entry(id)
            .or_insert_with(|| OpenFlow { is_second_look, ..OpenFlow::new(event) });
        open.add(event);
        open.await_next(event, next);

        match &open.flow.client_id {
            Some(client_id) => self.by_client.insert(client_id.clone(), id),
            None => self.unnamed_by_address.insert(caller.0.clone(), id),
        };
        if let Some(grant_id) = grant_id {
            self.by_grant.insert(grant_id, id);
        }
        self.by_caller.insert(caller, id);
    }

    /// A client that goes on in another flow has not stopped in the one that it leaves: it read the
    /// metadata and then used a grant that it had, or its flow was full.
    fn settle_others(&mut self, event: &Event, grant_id: Option<&GrantId>, caller: &Caller) {
        let Some(client_id) = &event.client_id else { return };
        let flow = |id: Option<&i64>| Some(&self.open.get(id?)?.flow);
        let is_lead_in =
            |flow: &&Flow| flow.client_id.is_none() && event.at.since(flow.last_at) <= FOLLOW_UP;
        let left = [
            flow(self.by_caller.get(caller)).filter(is_lead_in),
            flow(self.by_client.get(client_id)).filter(|flow| flow.events >= EVENTS_PER_FLOW),
            flow(grant_id.and_then(|id| self.by_grant.get(id))),
        ];
        for id in left.map(|flow| Some(flow?.id)).into_iter().flatten() {
            if let Some(open) = self.open.get_mut(&id).filter(|_| id != event.flow_id)
                && open.flow.awaits.take().is_some()
            {
                self.changed.insert(id);
            }
        }
    }

    fn find(
        &self,
        event: &Event,
        grant_id: Option<&GrantId>,
        caller: &Caller,
    ) -> Option<&OpenFlow> {
        let within = |id: Option<&i64>, span| {
            self.open.get(id?).filter(|open| open.has_room(event.at, span))
        };
        let of_grant = within(grant_id.and_then(|id| self.by_grant.get(id)), IDLE);
        let is_unnamed = |open: &&OpenFlow| open.flow.client_id.is_none();
        let of_address =
            within(self.unnamed_by_address.get(&caller.0), FOLLOW_UP).filter(is_unnamed);
        // The Python SDK sends its User-Agent to the MCP server, and none for the metadata.
        let of_caller = of_address
            .filter(|open| caller.1.is_empty() && open.flow.outcome == Outcome::Challenged)
            .or(within(self.by_caller.get(caller), FOLLOW_UP));
        // A client may leave OAuth to a library, which has a User-Agent of its own.
        let awaits_it = |open: &&OpenFlow| {
            open.flow.awaits.is_some_and(|awaited| awaited.step == event.endpoint)
                && open.has_room(event.at, AT_ONCE)
        };
        let of_caller =
            of_caller.or(of_address.filter(awaits_it).filter(|_| event.client_id.is_none()));

        let Some(client_id) = &event.client_id else {
            // Clients repeat discovery on their way from the callback to the token.
            let is_under_way = |open: &&OpenFlow| {
                !open.got_token
                    && open.flow.outcome != Outcome::Refused
                    && event.outcome == Outcome::Accepted
            };
            return of_grant.or(of_caller.filter(|open| is_unnamed(open) || is_under_way(open)));
        };
        let of_client = within(self.by_client.get(client_id), IDLE);
        let lead_in = of_caller.filter(is_unnamed);
        of_grant.or(match event.endpoint {
            // The browser is another program than the client that did the discovery.
            _ if begins_sign_in(event) => {
                of_client.filter(|open| !open.authorized).or(lead_in).or(of_address)
            }
            _ => of_client.or(lead_in),
        })
    }

    pub fn forget_oldest(&mut self) {
        // One flow can have hundreds of User-Agents. Clearing this index only joins fewer events.
        if self.by_caller.len() > 4 * OPEN_FLOWS {
            self.by_caller.clear();
        }
        if self.open.len() <= OPEN_FLOWS {
            return;
        }
        let mut recency: Vec<_> = self.open.values().map(|open| open.last_event).collect();
        let (_, &mut median, _) = recency.select_nth_unstable(OPEN_FLOWS / 2);
        self.open.retain(|_, open| open.last_event > median);
        self.by_grant.retain(|_, id| self.open.contains_key(id));
        for index in [&mut self.by_client, &mut self.unnamed_by_address] {
            index.retain(|_, id| self.open.contains_key(id));
        }
        self.by_caller.retain(|_, id| self.open.contains_key(id));
    }
}

fn begins_sign_in(event: &Event) -> bool {
    matches!(event.endpoint, Endpoint::Authorize | Endpoint::Par | Endpoint::DeviceAuthorization)
        && event.outcome != Outcome::Challenged
}

impl OpenFlow {
    fn new(first: &Event) -> Self {
        let flow = Flow {
            id: first.flow_id,
            client_id: None,
            client_name: None,
            client_kind: None,
            local: false,
            user: None,
            started_at: first.at,
            last_at: first.at,
            events: 0,
            refusals: 0,
            warnings: 0,
            outcome: first.outcome,
            summary: String::new(),
            awaits: None,
            stopped: None,
        };
        Self {
            flow,
            last_event: first.id,
            reasons: Vec::new(),
            authorized: false,
            got_token: false,
            is_second_look: false,
        }
    }

    fn has_room(&self, now: Timestamp, span: Duration) -> bool {
        self.flow.events < EVENTS_PER_FLOW && now.since(self.flow.last_at) <= span
    }

    fn await_next(&mut self, event: &Event, next: Option<Endpoint>) {
        let flow = &mut self.flow;
        let awaited = flow.awaits.map(|awaited| awaited.step);
        let step = match (&flow.client_id, &event.client_id) {
            // Discovery that is repeated in the middle of a sign-in is no step of it.
            (Some(_), None) if event.outcome != Outcome::Refused => return,
            // OpenID libraries and resource servers read this when they start, and owe nothing more.
            (None, _)
                if flow.events == 1 && event.request.path.contains(paths::OPENID_METADATA) =>
            {
                None
            }
            (None, _) if self.is_second_look => None,
            (None, _) => next.map(|next| awaited.map_or(next, |awaited| awaited.max(next))),
            _ => next,
        };
        let waits_for_person = matches!(step, Some(Endpoint::SignIn | Endpoint::Consent));
        let patience = if waits_for_person { PERSONS_PATIENCE } else { PROGRAMS_PATIENCE };
        flow.awaits = step.map(|step| AwaitedStep { step, until: event.at + patience });
    }

    fn add(&mut self, event: &Event) {
        let flow = &mut self.flow;
        flow.client_id = event.client_id.clone().or(flow.client_id.take());
        flow.client_name = event.client_name.clone().or(flow.client_name.take());
        flow.client_kind = event.client_kind.or(flow.client_kind);
        flow.user = event.user.clone().or(flow.user.take());
        flow.local |= event.local;
        flow.last_at = event.at;
        flow.events += 1;
        flow.refusals += u32::from(event.outcome == Outcome::Refused);
        flow.warnings += u32::from(event.outcome == Outcome::Warned);
        flow.outcome = event.outcome;
        flow.summary.clone_from(&event.summary);

        self.last_event = event.id;
        self.is_second_look &= event.outcome == Outcome::Accepted;
        self.authorized |= begins_sign_in(event);
        self.got_token |= matches!(event.endpoint, Endpoint::Token | Endpoint::Mcp)
            && event.client_id.is_some()
            && event.outcome != Outcome::Challenged;
        if event.outcome == Outcome::Refused
            && let Some(reason) = event.reason
            && !self.reasons.contains(&reason.as_str())
        {
            self.reasons.push(reason.as_str());
        }
    }
}
