//! The flat architecture with every message an event, as in the papers. Time Warp runs this.

use warpline_kernel::ObjectId;
use warpline_kernel::scheduler::Scheduler;

use super::coordinator::{Children, Coordinator};
use super::message::{COLLECT, Message, Run, mid_round, tell};
use super::node::{self, Node};
use super::place::Place;
use super::root;

pub(super) fn flat_coordinator(place: &Place, scheduler: Box<dyn Scheduler>) -> Coordinator {
    let mut children = Children::default();
    place.objects.iter().for_each(|run| children.extend(run.clone()));
    Coordinator::new(place.node(place.lp), children, scheduler)
}

pub(super) fn handle_at_flat(flat: &mut Coordinator, place: &Place, message: &Message, run: &mut Run<'_>) {
    if flat.handle(message, run) {
        return;
    }
    let (Message::Output(parcel) | Message::External(parcel)) = message else { return };
    let mut goes_further = false;
    place.plan.each_delivery(parcel.origin, |delivery| match place.is_local(delivery.target) {
        true => flat.hand_down(ObjectId(delivery.target), Message::Input(parcel.input(delivery)), run),
        false => goes_further = true,
    });
    if goes_further && matches!(message, Message::Output(_)) {
        flat.send(flat.parent, message.clone(), run);
    }
}

pub(super) fn handle_at_node(node: &mut Node, place: &Place, message: &Message, run: &mut Run<'_>) {
    let now = run.now();
    match message {
        Message::Done(due) if now.phase() != COLLECT => return node.advance(place, *due, run),
        Message::Done(_) => node.order_transition(place, run),
        Message::Initialise => tell(run, place.flat(), Message::Initialise),
        Message::Wake if !node.wake(place, run) => return,
        Message::Wake => {
            while let Some(parcel) = node.take_event(place, now.time()) {
                tell(run, place.flat(), Message::External(parcel.clone()));
            }
            if node.has_imminent(now.time()) {
                tell(run, place.flat(), Message::Collect);
            } else {
                node.order_transition(place, run);
            }
        }
        Message::External(_) => {
            tell(run, place.flat(), message.clone());
            node.order_transition(place, run);
        }
        Message::Output(parcel) => drop(node::export(place, parcel, run)),
        Message::Leaving(port, parcel) => root::write_output(*port, parcel, run),
        _ => {}
    }
    mid_round(run);
}
