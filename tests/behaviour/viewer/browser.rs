//! Headless Chromium, driven by the DevTools protocol over a pipe, so that no port is opened.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only ends a hang: it is far above what a loaded machine needs.
const PATIENCE: Duration = Duration::from_secs(180);

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync --disable-extensions \
    --disable-dev-shm-usage";

/// Chromium reads descriptor 3 and writes 4, and as root it starts only without its sandbox.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox
exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

/// One tab, and what has happened in it since the last [`Browser::load`].
pub(crate) struct Browser {
    process: Child,
    commands: ChildStdin,
    messages: Receiver<Value>,
    events: Vec<Value>,
    session: Value,
    calls: u64,
    _profile: TempDir,
}

impl Browser {
    /// Says that the test is skipped if there is no Chromium on the `PATH`.
    pub(crate) fn start() -> Option<Browser> {
        let Some(program) = find_chromium() else {
            eprintln!("skipped: there is no chromium on the PATH");
            return None;
        };
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", LAUNCH, "sh"]).arg(program).args(FLAGS.split_whitespace());
        command.arg(format!("--user-data-dir={}", profile.path().display())).arg("about:blank");
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();

        let (commands, replies) = (process.stdin.take().unwrap(), process.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let texts = BufReader::new(replies).split(0).map_while(Result::ok);
            texts.map_while(|text| serde_json::from_slice(&text).ok()).try_for_each(|one| sender.send(one))
        });
        let (events, session) = (Vec::new(), Value::Null);
        let mut browser =
            Browser { process, commands, messages, events, session, calls: 0, _profile: profile };

        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let attach = json!({"targetId": target, "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Page.setLifecycleEventsEnabled", json!({"enabled": true}));
        browser.resize(1280, 900);
        Some(browser)
    }

    /// Opens a file, and waits until it has loaded.
    pub(crate) fn load(&mut self, page: &Path) {
        self.events.clear();
        let url = format!("file://{}", page.canonicalize().unwrap().display());
        let loader = self.call("Page.navigate", json!({"url": url}))["loaderId"].take();
        let is_loaded = |event: &Value| event["name"] == "load" && event["loaderId"] == loader;
        while !self.events_of("Page.lifecycleEvent").any(is_loaded) {
            let event = self.receive();
            self.events.push(event);
        }
    }

    /// The value of a script's last expression, awaited if it is a promise. Panics if it throws.
    pub(crate) fn evaluate(&mut self, script: &str) -> Value {
        // The block keeps one script's constants from clashing with the next one's.
        let expression = format!("{{ {script} }}");
        let request = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{script}\n{}", reply["exceptionDetails"]);
        reply["result"]["value"].take()
    }

    /// Sets the size of the window, in CSS pixels.
    pub(crate) fn resize(&mut self, width: u32, height: u32) {
        let metrics = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// Exceptions, dialogs, and the errors and warnings on the console.
    pub(crate) fn errors(&mut self) -> Vec<String> {
        self.catch_up();
        let is_bad = |level: &Value| level == "error" || level == "warning" || level == "assert";
        let logged = self.events_of("Log.entryAdded").filter(|event| is_bad(&event["entry"]["level"]));
        let printed = self.events_of("Runtime.consoleAPICalled").filter(|event| is_bad(&event["type"]));
        let raised = ["Runtime.exceptionThrown", "Page.javascriptDialogOpening"].map(|m| self.events_of(m));
        logged.chain(printed).chain(raised.into_iter().flatten()).map(Value::to_string).collect()
    }

    /// The addresses that the page asked for, but for itself and the data within it.
    pub(crate) fn requests(&mut self) -> Vec<String> {
        self.catch_up();
        let urls = self.events_of("Network.requestWillBeSent").filter_map(|e| e["request"]["url"].as_str());
        let is_inline = |url: &&str| url.starts_with("data:") || url.starts_with("blob:");
        urls.skip(1).filter(|url| !is_inline(url)).map(str::to_owned).collect()
    }

    /// Any method of the protocol, such as `Input.dispatchKeyEvent`.
    pub(crate) fn call(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.send(method, parameters);
        loop {
            let mut message = self.receive();
            if message["id"] == id {
                assert!(message["error"].is_null(), "{method}: {}", message["error"]);
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn send(&mut self, method: &str, parameters: Value) -> u64 {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": parameters});
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        // If Chromium has gone, the wait for its reply says so.
        let _ = self.commands.write_all(format!("{request}\0").as_bytes());
        self.calls
    }

    fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(PATIENCE).expect("Chromium answers");
        if message["method"] == "Page.javascriptDialogOpening" {
            self.send("Page.handleJavaScriptDialog", json!({"accept": false}));
        }
        message
    }

    /// Events come in order, so a reply shows that the earlier ones have arrived.
    fn catch_up(&mut self) {
        self.evaluate("new Promise(done => setTimeout(done))");
    }

    fn events_of<'a>(&'a self, method: &'a str) -> impl Iterator<Item = &'a Value> {
        self.events.iter().filter(move |event| event["method"] == method).map(|event| &event["params"])
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = Value::Null;
        self.send("Browser.close", json!({}));
        while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn find_chromium() -> Option<PathBuf> {
    let path = env::var_os("PATH").filter(|_| cfg!(unix))?;
    let names = ["chromium", "chromium-browser", "google-chrome"];
    env::split_paths(&path).flat_map(|folder| names.map(|name| folder.join(name))).find(|file| file.is_file())
}

#[test]
fn the_browser_notices_errors_dialogs_and_requests() {
    let Some(mut browser) = Browser::start() else { return };
    let folder = TempDir::new().unwrap();
    let page = folder.path().join("page.html");
    let faults = "<img src=absent.png><script>console.error('printed'); alert('shown'); thrown()</script>";
    std::fs::write(&page, format!("<!doctype html>{faults}")).unwrap();
    browser.load(&page);
    let errors = browser.errors().concat();
    assert!(["printed", "shown", "thrown"].iter().all(|word| errors.contains(word)), "{errors}");
    assert!(matches!(&browser.requests()[..], [only] if only.ends_with("absent.png")));

    std::fs::write(&page, "<!doctype html><title>quiet</title>").unwrap();
    browser.load(&page);
    assert_eq!(browser.evaluate("document.title"), "quiet");
    assert_eq!((browser.errors(), browser.requests()), (vec![], vec![]));
}
