//! A module's instance: deploying, calling and decoding through a provider.

use alloy_provider::Provider;
use yul_runtime::primitives::{Address, U256};
use yul_runtime::sol_types::{SolEventInterface, SolValue};

use crate::node::Anvil;

yul_runtime::yul! { mod token { include!("../contracts/token.yul") } }

yul_runtime::yul! {
    /// Answers with `size` bytes that start with a balance and `first`, and is never deployed.
    mod lens {
        abi {
            struct Query { address token; address owner; }
            constructor(Query query, bytes1 first, uint32 size);
            import "../contracts/token.yul" as IToken;
        }
        let token, owner, first, size := arguments!()
        mstore(0, or(first, call!(token, IToken.balanceOf(owner))))
        return(0, size)
    }
}

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[tokio::test]
async fn a_token_is_deployed_called_and_decoded() -> Outcome {
    let anvil = Anvil::start();
    let provider = anvil.provider();
    let (from, to) = (provider.get_accounts().await?[0], Address::repeat_byte(7));
    let (supply, amount) = (U256::from(100), U256::from(5));

    let token = token::deploy(&provider, supply).await?;
    let receipt = token
        .transfer(to, amount)
        .send()
        .await?
        .get_receipt()
        .await?;
    assert_eq!(token.balanceOf(to).call().await?, amount);
    assert_eq!(token.name().call().await?, "Yul Token");

    let event = token::tokenEvents::decode_log(&receipt.logs()[0].inner)?.data;
    assert_eq!(
        event,
        token::tokenEvents::Transfer(token::Transfer { from, to, amount })
    );
    assert_eq!(
        token.Transfer_filter().from_block(0).query().await?.len(),
        2
    );

    let failure = token
        .transfer(from, supply)
        .from(to)
        .call()
        .await
        .unwrap_err();
    let error = token::tokenErrors::Insufficient(token::Insufficient { available: amount });
    assert_eq!(failure.as_decoded_interface_error(), Some(error));

    let by_interface = lens::IToken::new(*token.address(), &provider);
    assert_eq!(by_interface.totalSupply().call().await?, supply);
    Ok(())
}

#[tokio::test]
async fn a_lens_answers_within_the_limits_on_code() -> Outcome {
    let anvil = Anvil::start();
    let provider = anvil.provider();
    let owner = provider.get_accounts().await?[0];
    let token = *token::tokenInstance::deploy(&provider, U256::from(100))
        .await?
        .address();
    let ask = async |first: u8, size| {
        let query = lens::Query { token, owner };
        lens::deploy_builder(&provider, query, [first].into(), size)
            .call()
            .await
    };
    assert_eq!(U256::abi_decode(&ask(0, 32).await?)?, 100);
    assert_eq!(ask(0xee, 24_576).await?.len(), 24_576);
    assert!(ask(0, 24_577).await.is_err());
    assert!(ask(0xef, 32).await.is_err());
    assert_eq!(provider.get_transaction_count(owner).await?, 1);
    Ok(())
}
