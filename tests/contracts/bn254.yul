// The group G2 of the curve BN254: y^2 = x^3 + 3/(9 + i) over Fp2 = Fp[i]/(i^2 + 1).
//
// An element of Fp2 is two variables, the real part first. A point in a call is x0, x1, y0, y1, with
// all zeros for infinity; inside, points are Jacobian. The formulas are written as on paper, so far
// more than 16 values are live at once.
object "Bn254" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            switch shr(224, calldataload(0))
            case 0x627d00ac /* add(uint256[4],uint256[4]) */ {
                let ax0, ax1, ay0, ay1, az0, az1 := pointAt(0x04)
                let bx0, bx1, by0, by1, bz0, bz1 := pointAt(0x84)
                let x0, x1, y0, y1, z0, z1 := g2Add(ax0, ax1, ay0, ay1, az0, az1, bx0, bx1, by0, by1, bz0, bz1)
                returnPoint(x0, x1, y0, y1, z0, z1)
            }
            case 0xb59fb350 /* double(uint256[4]) */ {
                let x0, x1, y0, y1, z0, z1 := pointAt(0x04)
                x0, x1, y0, y1, z0, z1 := g2Double(x0, x1, y0, y1, z0, z1)
                returnPoint(x0, x1, y0, y1, z0, z1)
            }
            case 0xabec80fa /* multiply(uint256[4],uint256) */ {
                let px0, px1, py0, py1, pz0, pz1 := pointAt(0x04)
                let scalar := calldataload(0x84)
                let x0, x1, y0, y1, z0, z1
                for { } scalar { scalar := shr(1, scalar) } {
                    if and(scalar, 1) {
                        x0, x1, y0, y1, z0, z1 := g2Add(x0, x1, y0, y1, z0, z1, px0, px1, py0, py1, pz0, pz1)
                    }
                    px0, px1, py0, py1, pz0, pz1 := g2Double(px0, px1, py0, py1, pz0, pz1)
                }
                returnPoint(x0, x1, y0, y1, z0, z1)
            }
            default { revert(0, 0) }

            // G2

            function g2Add(ax0, ax1, ay0, ay1, az0, az1, bx0, bx1, by0, by1, bz0, bz1) -> x0, x1, y0, y1, z0, z1 {
                if fp2IsZero(az0, az1) {
                    x0 := bx0 x1 := bx1 y0 := by0 y1 := by1 z0 := bz0 z1 := bz1
                    leave
                }
                if fp2IsZero(bz0, bz1) {
                    x0 := ax0 x1 := ax1 y0 := ay0 y1 := ay1 z0 := az0 z1 := az1
                    leave
                }
                let azz0, azz1 := fp2Square(az0, az1)
                let bzz0, bzz1 := fp2Square(bz0, bz1)
                let azzz0, azzz1 := fp2Mul(azz0, azz1, az0, az1)
                let bzzz0, bzzz1 := fp2Mul(bzz0, bzz1, bz0, bz1)
                let au0, au1 := fp2Mul(ax0, ax1, bzz0, bzz1)
                let bu0, bu1 := fp2Mul(bx0, bx1, azz0, azz1)
                let as0, as1 := fp2Mul(ay0, ay1, bzzz0, bzzz1)
                let bs0, bs1 := fp2Mul(by0, by1, azzz0, azzz1)
                let h0, h1 := fp2Sub(bu0, bu1, au0, au1)
                let r0, r1 := fp2Sub(bs0, bs1, as0, as1)
                if fp2IsZero(h0, h1) {
                    if fp2IsZero(r0, r1) {
                        x0, x1, y0, y1, z0, z1 := g2Double(ax0, ax1, ay0, ay1, az0, az1)
                    }
                    leave
                }
                let hh0, hh1 := fp2Square(h0, h1)
                let hhh0, hhh1 := fp2Mul(hh0, hh1, h0, h1)
                let v0, v1 := fp2Mul(au0, au1, hh0, hh1)

                // x = r^2 - h^3 - 2v
                x0, x1 := fp2Square(r0, r1)
                x0, x1 := fp2Sub(x0, x1, hhh0, hhh1)
                let twoV0, twoV1 := fp2Scale(v0, v1, 2)
                x0, x1 := fp2Sub(x0, x1, twoV0, twoV1)

                // y = r(v - x) - s h^3
                y0, y1 := fp2Sub(v0, v1, x0, x1)
                y0, y1 := fp2Mul(r0, r1, y0, y1)
                let t0, t1 := fp2Mul(as0, as1, hhh0, hhh1)
                y0, y1 := fp2Sub(y0, y1, t0, t1)

                z0, z1 := fp2Mul(az0, az1, bz0, bz1)
                z0, z1 := fp2Mul(z0, z1, h0, h1)
            }

            function g2Double(px0, px1, py0, py1, pz0, pz1) -> x0, x1, y0, y1, z0, z1 {
                let xx0, xx1 := fp2Square(px0, px1)
                let yy0, yy1 := fp2Square(py0, py1)
                let yyyy0, yyyy1 := fp2Square(yy0, yy1)
                let xyy0, xyy1 := fp2Mul(px0, px1, yy0, yy1)
                let s0, s1 := fp2Scale(xyy0, xyy1, 4)
                let m0, m1 := fp2Scale(xx0, xx1, 3)

                // x = m^2 - 2s
                let twoS0, twoS1 := fp2Scale(s0, s1, 2)
                x0, x1 := fp2Square(m0, m1)
                x0, x1 := fp2Sub(x0, x1, twoS0, twoS1)

                // y = m(s - x) - 8 y^4
                let t0, t1 := fp2Scale(yyyy0, yyyy1, 8)
                y0, y1 := fp2Sub(s0, s1, x0, x1)
                y0, y1 := fp2Mul(m0, m1, y0, y1)
                y0, y1 := fp2Sub(y0, y1, t0, t1)

                z0, z1 := fp2Mul(py0, py1, pz0, pz1)
                z0, z1 := fp2Scale(z0, z1, 2)
            }

            // y^2 - x^3, times 9 + i, is 3.
            function onCurve(x0, x1, y0, y1) -> holds {
                let yy0, yy1 := fp2Square(y0, y1)
                let xx0, xx1 := fp2Square(x0, x1)
                let xxx0, xxx1 := fp2Mul(xx0, xx1, x0, x1)
                let b0, b1 := fp2Sub(yy0, yy1, xxx0, xxx1)
                b0, b1 := fp2Mul(b0, b1, 9, 1)
                holds := and(eq(b0, 3), iszero(b1))
            }

            // Fp2

            function fp2IsZero(a0, a1) -> holds { holds := iszero(or(a0, a1)) }

            function fp2Sub(a0, a1, b0, b1) -> c0, c1 {
                c0 := fpSub(a0, b0)
                c1 := fpSub(a1, b1)
            }

            function fp2Scale(a0, a1, factor) -> c0, c1 {
                c0 := fpMul(a0, factor)
                c1 := fpMul(a1, factor)
            }

            function fp2Mul(a0, a1, b0, b1) -> c0, c1 {
                c0 := fpSub(fpMul(a0, b0), fpMul(a1, b1))
                c1 := fpAdd(fpMul(a0, b1), fpMul(a1, b0))
            }

            function fp2Square(a0, a1) -> c0, c1 { c0, c1 := fp2Mul(a0, a1, a0, a1) }

            function fp2Invert(a0, a1) -> c0, c1 {
                let inverseNorm := fpInvert(fpAdd(fpMul(a0, a0), fpMul(a1, a1)))
                c0, c1 := fp2Scale(a0, fpSub(0, a1), inverseNorm)
            }

            // Fp

            function P() -> prime { prime := 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47 }
            function fpAdd(a, b) -> c { c := addmod(a, b, P()) }
            function fpSub(a, b) -> c { c := addmod(a, sub(P(), b), P()) }
            function fpMul(a, b) -> c { c := mulmod(a, b, P()) }

            // a^(p - 2), by the modexp precompile.
            function fpInvert(a) -> c {
                mstore(0x00, 0x20)
                mstore(0x20, 0x20)
                mstore(0x40, 0x20)
                mstore(0x60, a)
                mstore(0x80, sub(P(), 2))
                mstore(0xa0, P())
                require(staticcall(gas(), 5, 0, 0xc0, 0, 0x20))
                c := mload(0)
            }

            // Arguments and results

            function pointAt(position) -> x0, x1, y0, y1, z0, z1 {
                x0 := coordinateAt(position)
                x1 := coordinateAt(add(position, 0x20))
                y0 := coordinateAt(add(position, 0x40))
                y1 := coordinateAt(add(position, 0x60))
                if and(fp2IsZero(x0, x1), fp2IsZero(y0, y1)) { leave }
                require(onCurve(x0, x1, y0, y1))
                z0 := 1
            }

            function coordinateAt(position) -> value {
                value := calldataload(position)
                require(lt(value, P()))
            }

            // Zero is its own "inverse", so infinity comes out as zeros.
            function returnPoint(x0, x1, y0, y1, z0, z1) {
                let w0, w1 := fp2Invert(z0, z1)
                let ww0, ww1 := fp2Square(w0, w1)
                let www0, www1 := fp2Mul(ww0, ww1, w0, w1)
                x0, x1 := fp2Mul(x0, x1, ww0, ww1)
                y0, y1 := fp2Mul(y0, y1, www0, www1)
                mstore(0x00, x0)
                mstore(0x20, x1)
                mstore(0x40, y0)
                mstore(0x60, y1)
                return(0, 0x80)
            }

            function require(condition) { if iszero(condition) { revert(0, 0) } }
        }
    }
}
