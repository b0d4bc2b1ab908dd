//! npm's anvil, as a child process that listens on 127.0.0.1.

use std::io::{self, BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;

use alloy_provider::{Provider, RootProvider};

/// A running anvil. Dropping it ends the process.
pub struct Anvil {
    process: Child,
    port: u16,
}

impl Anvil {
    /// Installs anvil if need be, and starts it on a free port with its ten funded accounts.
    pub fn start() -> Self {
        let process = Command::new(yul_bench::foundry_program("anvil").unwrap())
            .args(["--host", "127.0.0.1", "--port", "0"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut anvil = Self { process, port: 0 };
        let mut output = BufReader::new(anvil.process.stdout.take().unwrap());
        let port = |line: String| line.strip_prefix("Listening on 127.0.0.1:")?.parse().ok();
        let found = (&mut output).lines().map_while(Result::ok).find_map(port);
        anvil.port = found.expect("anvil ended before it listened");
        // It logs each request, and would block once the pipe is full.
        thread::spawn(move || io::copy(&mut output, &mut io::sink()));
        anvil
    }

    /// A client with no wallet. anvil signs for its own accounts, by default for the first.
    pub fn provider(&self) -> RootProvider {
        let url = format!("http://127.0.0.1:{}", self.port);
        RootProvider::new_http(url.parse().unwrap())
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        // It may have ended already, which is as good.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[tokio::test]
async fn a_fresh_node_has_funded_accounts() {
    let anvil = Anvil::start();
    let provider = anvil.provider();
    let accounts = provider.get_accounts().await.unwrap();
    assert!(!provider.get_balance(accounts[0]).await.unwrap().is_zero());
}
