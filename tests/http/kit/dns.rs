//! The only name server that a server under test knows. It answers with loopback addresses alone.

use std::collections::{HashMap, VecDeque};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::{Arc, Mutex};

use hickory_proto::op::{Message, ResponseCode};
use hickory_proto::rr::{RData, Record, RecordType};
use tokio::net::UdpSocket;

#[derive(Clone)]
pub enum Answer {
    Addresses(Vec<Ipv4Addr>),
    /// 127.0.0.1 and ::1.
    BothFamilies,
    ServerFailure,
}

#[derive(Default)]
struct Zone {
    answers: HashMap<String, VecDeque<Answer>>,
    asked: Vec<String>,
}

pub struct Dns {
    pub address: SocketAddr,
    zone: Arc<Mutex<Zone>>,
}

/// An answer of addresses in 127.0.0.0/24, by their last byte.
pub fn loopback(last_bytes: &[u8]) -> Answer {
    Answer::Addresses(last_bytes.iter().map(|&last| Ipv4Addr::new(127, 0, 0, last)).collect())
}

impl Dns {
    pub async fn start() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let dns = Self { address: socket.local_addr().unwrap(), zone: Arc::default() };
        let zone = dns.zone.clone();
        tokio::spawn(async move {
            let mut packet = [0; 4096];
            while let Ok((length, peer)) = socket.recv_from(&mut packet).await {
                let Ok(query) = Message::from_vec(&packet[..length]) else { continue };
                let response = zone.lock().unwrap().respond(query);
                socket.send_to(&response.to_vec().unwrap(), peer).await.unwrap();
            }
        });
        dns
    }

    /// One answer for each lookup in turn, and the last from then on. Other names do not exist.
    pub fn script(&self, name: &str, answers: impl Into<VecDeque<Answer>>) {
        self.zone.lock().unwrap().answers.insert(name.into(), answers.into());
    }

    /// Every name that was looked up.
    pub fn asked(&self) -> Vec<String> {
        self.zone.lock().unwrap().asked.clone()
    }
}

impl Zone {
    fn respond(&mut self, query: Message) -> Message {
        let question = query.queries[0].clone();
        let name = question.name.to_lowercase().to_ascii().trim_end_matches('.').to_owned();
        let wants_ipv4 = question.query_type == RecordType::A;
        let answer = self.answers.get_mut(&name).and_then(|answers| match answers.len() {
            2.. if wants_ipv4 => answers.pop_front(),
            _ => answers.front().cloned(),
        });
        self.asked.extend(wants_ipv4.then_some(name));

        let mut response = query.into_response();
        response.metadata.recursion_available = true;
        let data = match answer {
            None | Some(Answer::ServerFailure) => {
                response.metadata.response_code =
                    answer.map_or(ResponseCode::NXDomain, |_| ResponseCode::ServFail);
                vec![]
            }
            Some(Answer::BothFamilies) => {
                vec![RData::A(Ipv4Addr::LOCALHOST.into()), RData::AAAA(Ipv6Addr::LOCALHOST.into())]
            }
            Some(Answer::Addresses(all)) => all.into_iter().map(|ip| RData::A(ip.into())).collect(),
        };
        let asked_for = data.into_iter().filter(|it| it.record_type() == question.query_type);
        response.add_answers(asked_for.map(|it| Record::from_rdata(question.name.clone(), 0, it)));
        response
    }
}
