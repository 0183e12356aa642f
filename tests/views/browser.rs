//! Drives Chromium through its DevTools pipe, with no network.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::common::Sandbox;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --no-proxy-server --window-size=1280,900 --user-data-dir=browser \
    --host-resolver-rules='MAP * ~NOTFOUND' --remote-debugging-pipe";

pub struct Browser {
    child: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    events: Vec<Value>,
}

impl Browser {
    pub fn open(sandbox: &Sandbox, page: &str) -> Self {
        // Chromium reads descriptor 3 and writes 4. Root cannot have its sandbox.
        let script = format!(
            "exec timeout 300 chromium {FLAGS} $([ $(id -u) = 0 ] && echo --no-sandbox) 3<&0 4>&1 >/dev/null 2>&1"
        );
        let mut command = Command::new("sh");
        command
            .args(["-c", &script])
            .current_dir(sandbox.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self { child, replies, session: None, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.go(sandbox, page);
        browser
    }

    pub fn go(&mut self, sandbox: &Sandbox, page: &str) {
        self.events.clear();
        self.call("Page.navigate", json!({ "url": format!("file://{}", sandbox.path(page).display()) }));
        while !self.events.iter().any(|event| event["method"] == "Page.loadEventFired") {
            self.receive();
        }
    }

    /// Gives a reply, and keeps an event.
    fn receive(&mut self) -> Option<Value> {
        let mut bytes = Vec::new();
        assert!(
            self.replies.read_until(0, &mut bytes).unwrap() > 0,
            "Chromium has ended, or is not installed"
        );
        let message: Value = serde_json::from_slice(&bytes[..bytes.len() - 1]).unwrap();
        assert!(message["method"] != "Page.javascriptDialogOpening", "a name was run as a script");
        if message["id"].is_number() {
            return Some(message);
        }
        self.events.push(message);
        None
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut message = json!({ "id": 1, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            message["sessionId"] = session.clone();
        }
        write!(self.child.stdin.as_mut().unwrap(), "{message}\0").unwrap();
        let mut reply = std::iter::repeat_with(|| self.receive()).flatten().next().unwrap();
        assert!(reply["error"].is_null(), "{reply}");
        reply["result"].take()
    }

    pub fn value(&mut self, expression: &str) -> Value {
        let mut result = self.call(
            "Runtime.evaluate",
            json!({ "expression": expression, "returnByValue": true, "awaitPromise": true }),
        );
        assert!(result["exceptionDetails"].is_null(), "{expression}: {result}");
        result["result"]["value"].take()
    }

    /// The texts of all that `selector` finds, with `|` between them.
    pub fn texts(&mut self, selector: &str) -> String {
        let all = format!("[...document.querySelectorAll({selector:?})].map(it => it.textContent).join('|')");
        self.value(&all).as_str().unwrap().into()
    }

    /// With the mouse.
    pub fn click(&mut self, selector: &str) {
        let place = self.value(&format!(
            "{{ const it = document.querySelector({selector:?}); it.scrollIntoView({{ block: 'center' }}); \
             const box = it.getClientRects()[0]; [box.x + box.width / 2, box.y + box.height / 2] }}"
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let event =
                json!({ "type": kind, "x": place[0], "y": place[1], "button": "left", "clickCount": 1 });
            self.call("Input.dispatchMouseEvent", event);
        }
        // A time line that has come into view is drawn after the next frame.
        for _ in 0..3 {
            self.value("new Promise(requestAnimationFrame)");
        }
    }

    pub fn shows(&mut self, selector: &str) -> bool {
        let is_in_view = format!(
            "{{ const it = document.querySelector({selector:?}), box = it?.getBoundingClientRect(); \
             !!it && it.checkVisibility() && box.bottom > 0 && box.top < innerHeight }}"
        );
        self.value(&is_in_view) == true
    }

    /// The console's messages, what the page tried to fetch, and whether it is wider than the window.
    pub fn complaints(&mut self) -> Vec<String> {
        let is_wide = self.value("document.documentElement.scrollWidth > innerWidth") == true;
        let is_complaint = |event: &&Value| match event["method"].as_str().unwrap() {
            "Network.requestWillBeSent" => {
                event["params"]["type"] != "Document" && event["params"]["request"]["url"] != "data:,"
            }
            other => {
                ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"].contains(&other)
            }
        };
        let events = self.events.iter().filter(is_complaint).map(Value::to_string);
        events.chain(is_wide.then(|| "too wide".into())).collect()
    }

    /// No complaint, and no element but the page's own script came from a name.
    #[track_caller]
    pub fn assert_sound(&mut self) {
        assert_eq!(self.complaints(), [""; 0]);
        assert_eq!(self.value("document.querySelectorAll('script, img').length"), 1);
    }
}

impl Drop for Browser {
    /// Chromium ends when its pipe closes.
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}

#[test]
#[ignore = "needs Chromium"]
fn external_tools_the_browser_notices_an_error_a_request_and_a_wide_page() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.html", "<img src=absent.png><script>undefined()</script><div style=width:2000px>a</div>");
    let complaints = Browser::open(&sandbox, "a.html").complaints().concat();
    for word in ["exceptionThrown", "requestWillBeSent", "too wide"] {
        assert!(complaints.contains(word), "{word} is not in {complaints}");
    }
}
