// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.30;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Governor} from "@openzeppelin/contracts/governance/Governor.sol";
import {TimelockController} from "@openzeppelin/contracts/governance/TimelockController.sol";
import {GovernorCountingSimple} from "@openzeppelin/contracts/governance/extensions/GovernorCountingSimple.sol";
import {GovernorPreventLateQuorum} from "@openzeppelin/contracts/governance/extensions/GovernorPreventLateQuorum.sol";
import {GovernorProposalGuardian} from "@openzeppelin/contracts/governance/extensions/GovernorProposalGuardian.sol";
import {GovernorSequentialProposalId} from "@openzeppelin/contracts/governance/extensions/GovernorSequentialProposalId.sol";
import {GovernorSettings} from "@openzeppelin/contracts/governance/extensions/GovernorSettings.sol";
import {GovernorStorage} from "@openzeppelin/contracts/governance/extensions/GovernorStorage.sol";
import {GovernorTimelockControl} from "@openzeppelin/contracts/governance/extensions/GovernorTimelockControl.sol";
import {GovernorVotes} from "@openzeppelin/contracts/governance/extensions/GovernorVotes.sol";
import {GovernorVotesQuorumFraction} from "@openzeppelin/contracts/governance/extensions/GovernorVotesQuorumFraction.sol";
import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Burnable} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Burnable.sol";
import {ERC20Votes} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Votes.sol";
import {ERC4626} from "@openzeppelin/contracts/token/ERC20/extensions/ERC4626.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import {Arrays} from "@openzeppelin/contracts/utils/Arrays.sol";
import {Base64} from "@openzeppelin/contracts/utils/Base64.sol";
import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Checkpoints} from "@openzeppelin/contracts/utils/structs/Checkpoints.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {Heap} from "@openzeppelin/contracts/utils/structs/Heap.sol";

contract Token is ERC20Burnable, Ownable {
    constructor(uint256 supply) ERC20("Token", "TOK") Ownable(msg.sender) { _mint(msg.sender, supply); }
    function mint(address to, uint256 amount) external onlyOwner { _mint(to, amount); }
}

contract Collectible is ERC721, Ownable {
    constructor() ERC721("Collectible", "COL") Ownable(msg.sender) {}
    function mint(address to, uint256 id) external onlyOwner { _mint(to, id); }
    function burn(uint256 id) external { _update(address(0), id, msg.sender); }
    function _baseURI() internal pure override returns (string memory) { return "token:"; }
}

contract MultiToken is ERC1155, Ownable {
    constructor() ERC1155("token:{id}") Ownable(msg.sender) {}

    function mint(address to, uint256 id, uint256 amount, bytes calldata data) external onlyOwner {
        _mint(to, id, amount, data);
    }

    function mintBatch(address to, uint256[] calldata ids, uint256[] calldata amounts, bytes calldata data)
        external
        onlyOwner
    {
        _mintBatch(to, ids, amounts, data);
    }
}

contract Vault is ERC4626 {
    constructor(ERC20 asset) ERC20("Vault", "VLT") ERC4626(asset) {}
}

contract Timelock is TimelockController {
    constructor(address[] memory members) TimelockController(1 hours, members, members, msg.sender) {}
}

contract Shares is ERC20Votes {
    constructor(uint256 supply) ERC20("Shares", "SHR") EIP712("Shares", "1") {
        _mint(msg.sender, supply);
        _delegate(msg.sender, msg.sender);
    }
}

contract Assembly is
    GovernorSettings, GovernorCountingSimple, GovernorStorage, GovernorSequentialProposalId,
    GovernorProposalGuardian, GovernorPreventLateQuorum, GovernorVotesQuorumFraction, GovernorTimelockControl
{
    constructor(Shares shares, TimelockController executor)
        Governor("Assembly") GovernorSettings(1, 4, 1) GovernorPreventLateQuorum(1) GovernorVotes(shares)
        GovernorVotesQuorumFraction(4) GovernorTimelockControl(executor) {}

    // Solidity asks for each function that two of the bases define.
    function proposalThreshold() public view override(Governor, GovernorSettings) returns (uint256) {
        return super.proposalThreshold();
    }
    function proposalDeadline(uint256 id) public view override(Governor, GovernorPreventLateQuorum) returns (uint256) {
        return super.proposalDeadline(id);
    }
    function state(uint256 id) public view override(Governor, GovernorTimelockControl) returns (ProposalState) {
        return super.state(id);
    }
    function proposalNeedsQueuing(uint256 id) public view override(Governor, GovernorTimelockControl) returns (bool) {
        return super.proposalNeedsQueuing(id);
    }
    function getProposalId(address[] memory to, uint256[] memory value, bytes[] memory data, bytes32 text)
        public view override(Governor, GovernorSequentialProposalId) returns (uint256)
    { return super.getProposalId(to, value, data, text); }
    function _propose(address[] memory to, uint256[] memory value, bytes[] memory data, string memory text, address by)
        internal override(Governor, GovernorStorage, GovernorSequentialProposalId) returns (uint256)
    { return super._propose(to, value, data, text, by); }
    function _queueOperations(uint256 id, address[] memory to, uint256[] memory value, bytes[] memory data, bytes32 text)
        internal override(Governor, GovernorTimelockControl) returns (uint48)
    { return super._queueOperations(id, to, value, data, text); }
    function _executeOperations(uint256 id, address[] memory to, uint256[] memory value, bytes[] memory data, bytes32 text)
        internal override(Governor, GovernorTimelockControl)
    { super._executeOperations(id, to, value, data, text); }
    function _cancel(address[] memory to, uint256[] memory value, bytes[] memory data, bytes32 text)
        internal override(Governor, GovernorTimelockControl) returns (uint256)
    { return super._cancel(to, value, data, text); }
    function _validateCancel(uint256 id, address by) internal view override(Governor, GovernorProposalGuardian) returns (bool) {
        return super._validateCancel(id, by);
    }
    function _tallyUpdated(uint256 id) internal override(Governor, GovernorPreventLateQuorum) { super._tallyUpdated(id); }
    function _executor() internal view override(Governor, GovernorTimelockControl) returns (address) {
        return super._executor();
    }
}

contract Utilities {
    function mulDiv(uint256 x, uint256 y, uint256 d) external pure returns (uint256) { return Math.mulDiv(x, y, d); }
    function sqrt(uint256 x) external pure returns (uint256) { return Math.sqrt(x); }
    function invMod(uint256 x, uint256 n) external pure returns (uint256) { return Math.invMod(x, n); }
    function toString(uint256 x) external pure returns (string memory) { return Strings.toString(x); }
    function checksum(address a) external pure returns (string memory) { return Strings.toChecksumHexString(a); }
    function parseUint(string calldata text) external pure returns (uint256) { return Strings.parseUint(text); }
    function base64(bytes calldata data) external pure returns (string memory) { return Base64.encode(data); }
    function sort(uint256[] memory values) external pure returns (uint256[] memory) { return Arrays.sort(values); }

    function root(bytes32[] calldata proof, bytes32 leaf) external pure returns (bytes32) {
        return MerkleProof.processProofCalldata(proof, leaf);
    }
}

contract Structures {
    using Checkpoints for Checkpoints.Trace208;
    using EnumerableSet for EnumerableSet.UintSet;
    using Heap for Heap.Uint256Heap;

    EnumerableSet.UintSet private set;
    Heap.Uint256Heap private heap;
    Checkpoints.Trace208 private history;

    function insert(uint256 value) external {
        if (set.add(value)) heap.insert(value);
        history.push(uint48(block.number), uint208(set.length()));
    }

    function takeLeast() external returns (uint256 value) {
        value = heap.pop();
        set.remove(value);
    }

    function values() external view returns (uint256[] memory) { return set.values(); }
    function countAt(uint48 number) external view returns (uint256) { return history.upperLookup(number); }
}
