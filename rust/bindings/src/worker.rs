//! Runs core work off the calling thread, which stays free for Ctrl-C and progress.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use netdelay_core::{Control, Crew, Error, Order};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pyo3::import_exception!(netdelay._base.errors, InputError);

const POLL: Duration = Duration::from_millis(50);

/// The Python functions that a computation may call. All run on the calling thread.
#[derive(Clone, Copy, Default)]
pub struct Callbacks<'a> {
    /// Takes the stage, the units done and their total.
    pub progress: Option<&'a Py<PyAny>>,
    /// Takes the fields of an order, and is worth calling from so many seconds of work.
    pub crew: Option<&'a (Py<PyAny>, f64)>,
}

type Replies = Result<Vec<Vec<u8>>, Error>;

enum Message {
    Order(Order, mpsc::Sender<Replies>),
    Done,
}

/// Passes orders to the calling thread.
struct Courier {
    messages: mpsc::Sender<Message>,
    least_seconds: f64,
}

impl Crew for Courier {
    fn least_seconds(&self) -> f64 {
        self.least_seconds
    }

    fn run(&self, order: Order) -> Replies {
        let (sender, receiver) = mpsc::channel();
        self.messages.send(Message::Order(order, sender)).map_err(|_| Error::Interrupted)?;
        receiver.recv().unwrap_or(Err(Error::Interrupted))
    }
}

/// Runs `work` without the GIL on a pool of `threads` (0: one for each core).
pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    callbacks: Callbacks,
    work: impl FnOnce(&Control, Option<&dyn Crew>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (mut work, mut value) = (Some(work), None);
    watch(py, threads, callbacks, &mut |control, crew| {
        value = work.take().map(|work| work(control, crew)).transpose()?;
        Ok(())
    })?;
    value.ok_or_else(|| internal("the work did not run"))
}

type Work<'a> = &'a mut (dyn FnMut(&Control, Option<&dyn Crew>) -> Result<(), Error> + Send);

/// The pool lasts for this call only: one that outlived it would hang in a forked child.
fn watch(py: Python<'_>, threads: usize, callbacks: Callbacks, work: Work) -> PyResult<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        InputError::new_err(format!("cannot start the worker threads ({error}); lower threads"))
    })?;
    let (control, (messages, receiver)) = (&Control::default(), mpsc::channel());
    let courier = Courier { messages, least_seconds: callbacks.crew.map_or(0.0, |crew| crew.1) };
    let receiver = Mutex::new(receiver);
    let wait = || receiver.lock().ok()?.recv_timeout(POLL).ok();
    let report = || match (callbacks.progress, control.progress()) {
        (Some(progress), state) if state.2 > 0 => progress.call1(py, state).map(drop),
        _ => Ok(()),
    };

    let (mut raised, mut outcome) = (Ok(()), Ok(Ok(())));
    let mut last_table = None;
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            let crew = callbacks.crew.map(|_| &courier as &dyn Crew);
            outcome = catch_unwind(AssertUnwindSafe(|| work(control, crew)));
            _ = courier.messages.send(Message::Done);
        });
        loop {
            match (py.detach(wait), callbacks.crew) {
                (Some(Message::Done), _) => return,
                // Dropping an order tells its sender to stop.
                _ if raised.is_err() => {}
                (Some(Message::Order(order, sender)), Some((crew, _))) => {
                    let replies =
                        report().and_then(|()| hand_over(crew.bind(py), order, &mut last_table));
                    raised = replies.map(|replies| _ = sender.send(replies));
                }
                _ => raised = py.check_signals().and_then(|()| report()),
            }
            if raised.is_err() {
                control.interrupt();
            }
        }
    });
    raised?;
    match outcome {
        Ok(Ok(())) => report(),
        Ok(Err(Error::Input(text))) => Err(InputError::new_err(text)),
        Ok(Err(Error::Interrupted)) => Err(PyKeyboardInterrupt::new_err(())),
        Ok(Err(other)) => Err(internal(&other.to_string())),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Err(internal(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown")))
        }
    }
}

/// A table as the core holds it, and Python's copy. The crew knows a table again by that copy.
type Table = (Arc<Vec<u8>>, Py<PyBytes>);

fn hand_over(crew: &Bound<'_, PyAny>, order: Order, last: &mut Option<Table>) -> PyResult<Replies> {
    let (py, Order { stage, brief, table, count, seconds, time_left }) = (crew.py(), order);
    last.take_if(|last| !Arc::ptr_eq(&last.0, &table));
    let table = &last.get_or_insert_with(|| (table.clone(), PyBytes::new(py, &table).unbind())).1;
    let time_left = time_left.map(|left| left.as_secs_f64());
    let replies =
        crew.call1((stage, PyBytes::new(py, &brief), table, count, seconds, time_left))?;
    let replies: Option<Vec<Bound<'_, PyBytes>>> = replies.extract()?;
    let copied = |replies: Vec<Bound<'_, PyBytes>>| {
        replies.iter().map(|reply| reply.as_bytes().to_vec()).collect()
    };
    Ok(replies.map(copied).ok_or(Error::OutOfTime))
}

fn internal(cause: &str) -> PyErr {
    PyRuntimeError::new_err(format!("a fault in netdelay, please report it: {cause}"))
}
