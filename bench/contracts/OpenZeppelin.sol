// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.30;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {TimelockController} from "@openzeppelin/contracts/governance/TimelockController.sol";
import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Burnable} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Burnable.sol";
import {ERC4626} from "@openzeppelin/contracts/token/ERC20/extensions/ERC4626.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import {Arrays} from "@openzeppelin/contracts/utils/Arrays.sol";
import {Base64} from "@openzeppelin/contracts/utils/Base64.sol";
import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";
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
