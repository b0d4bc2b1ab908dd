// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.30;

import {Ownable} from "solady/src/auth/Ownable.sol";
import {ERC20} from "solady/src/tokens/ERC20.sol";
import {ERC721} from "solady/src/tokens/ERC721.sol";
import {DateTimeLib} from "solady/src/utils/DateTimeLib.sol";
import {FixedPointMathLib} from "solady/src/utils/FixedPointMathLib.sol";
import {LibSort} from "solady/src/utils/LibSort.sol";
import {LibString} from "solady/src/utils/LibString.sol";
import {LibZip} from "solady/src/utils/LibZip.sol";
import {RedBlackTreeLib} from "solady/src/utils/RedBlackTreeLib.sol";

contract Token is ERC20, Ownable {
    constructor(uint256 supply) {
        _initializeOwner(msg.sender);
        _mint(msg.sender, supply);
    }

    function name() public pure override returns (string memory) { return "Token"; }
    function symbol() public pure override returns (string memory) { return "TOK"; }
    function mint(address to, uint256 amount) external onlyOwner { _mint(to, amount); }
    function burn(uint256 amount) external { _burn(msg.sender, amount); }
}

contract Collectible is ERC721, Ownable {
    constructor() { _initializeOwner(msg.sender); }
    function name() public pure override returns (string memory) { return "Collectible"; }
    function symbol() public pure override returns (string memory) { return "COL"; }
    function mint(address to, uint256 id) external onlyOwner { _mint(to, id); }
    function burn(uint256 id) external { _burn(msg.sender, id); }

    function tokenURI(uint256 id) public pure override returns (string memory) {
        return string.concat("token:", LibString.toString(id));
    }
}

contract FixedPoint {
    function exp(int256 x) external pure returns (int256) { return FixedPointMathLib.expWad(x); }
    function ln(int256 x) external pure returns (int256) { return FixedPointMathLib.lnWad(x); }
    function lambert(int256 x) external pure returns (int256) { return FixedPointMathLib.lambertW0Wad(x); }
    function sqrt(uint256 x) external pure returns (uint256) { return FixedPointMathLib.sqrt(x); }
    function cbrt(uint256 x) external pure returns (uint256) { return FixedPointMathLib.cbrt(x); }
    function gcd(uint256 x, uint256 y) external pure returns (uint256) { return FixedPointMathLib.gcd(x, y); }
    function pow(uint256 x, uint256 n) external pure returns (uint256) { return FixedPointMathLib.rpow(x, n, 1e18); }

    function mulDiv(uint256 x, uint256 y, uint256 d) external pure returns (uint256) {
        return FixedPointMathLib.fullMulDiv(x, y, d);
    }
}

contract Text {
    function upper(string calldata text) external pure returns (string memory) { return LibString.upper(text); }
    function escape(string calldata text) external pure returns (string memory) { return LibString.escapeJSON(text); }
    function words(string calldata text) external pure returns (string[] memory) { return LibString.split(text, " "); }
    function compress(bytes calldata data) external pure returns (bytes memory) { return LibZip.flzCompress(data); }

    function replace(string calldata text, string calldata from, string calldata to)
        external
        pure
        returns (string memory)
    {
        return LibString.replace(text, from, to);
    }

    function date(uint256 timestamp) external pure returns (string memory) {
        (uint256 year, uint256 month, uint256 day) = DateTimeLib.timestampToDate(timestamp);
        return string.concat(LibString.toString(day), ".", LibString.toString(month), ".", LibString.toString(year));
    }
}

contract Sorting {
    using RedBlackTreeLib for RedBlackTreeLib.Tree;

    RedBlackTreeLib.Tree private tree;

    function insert(uint256 value) external { tree.insert(value); }

    function takeLeast() external returns (uint256 value) {
        value = RedBlackTreeLib.value(tree.first());
        tree.remove(value);
    }

    function sort(uint256[] memory values) external pure returns (uint256[] memory) {
        LibSort.sort(values);
        LibSort.uniquifySorted(values);
        return values;
    }
}
