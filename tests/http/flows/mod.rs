//! What Activity says of a client: where it stopped, its diagram, and its habits.

mod exports;
mod report_card;
mod sitting;
mod stops;
