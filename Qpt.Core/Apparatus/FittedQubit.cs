namespace Qpt;

/// <summary>What a reconstruction takes the preparations and the readout to be.</summary>
public enum ApparatusKind
{
    /// <summary>Perfect, so that their errors count as the gate's.</summary>
    Ideal,

    /// <summary>As given, by a <see cref="SpamModel"/> or by the lab's own states and effects.</summary>
    Known,

    /// <summary>Fitted together with the gate.</summary>
    Fitted,
}

/// <summary>A fitted number.</summary>
public sealed class Estimate
{
    internal Estimate(double value, (double, double)? interval) => (Value, Interval) = (value, interval);

    /// <summary>The mean over the draws, or else the best fit.</summary>
    public double Value { get; }

    /// <summary>The 95% interval; null without draws.</summary>
    public (double Low, double High)? Interval { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        Interval is var (low, high)
            ? Messages.Invariant($"{Value:G5} ({low:G5} to {high:G5})")
            : Messages.Invariant($"{Value:G5}");
}

/// <summary>The errors of the apparatus on one qubit.</summary>
public sealed class FittedQubit
{
    internal FittedQubit(Estimate thermal, Estimate p1Given0, Estimate p0Given1) =>
        (Thermal, P1Given0, P0Given1) = (thermal, p1Given0, p0Given1);

    /// <summary>The chance of preparing the orthogonal state.</summary>
    public Estimate Thermal { get; }

    /// <summary>The chance of reading 1 when the outcome was 0, while the other qubits are in 0.</summary>
    public Estimate P1Given0 { get; }

    /// <summary>The chance of reading 0 when the outcome was 1, while the other qubits are in 0.</summary>
    public Estimate P0Given1 { get; }

    /// <inheritdoc/>
    public override string ToString() => $"thermal {Thermal}, 1|0 {P1Given0}, 0|1 {P0Given1}";

    /// <summary>The errors of reading the level 2; null for data with two levels.</summary>
    public ThirdLevelReadout? ThirdLevel { get; internal init; }

    /// <summary>What each other qubit adds to those two chances.</summary>
    public IReadOnlyList<ReadoutCrosstalk> Crosstalk { get; internal init; } = [];

    /// <summary>Its preparations and measurements, but for H and Z, which define the z axis.</summary>
    public IReadOnlyList<PulseError> Pulses { get; internal init; } = [];
}

/// <summary>How one qubit's readout confuses the level 2 with the others.</summary>
public sealed class ThirdLevelReadout
{
    internal ThirdLevelReadout(Estimate[] errors) => Errors = errors;

    /// <summary>The chance of reading 2 where the reading would have been 0.</summary>
    public Estimate P2Given0 => Errors[0];

    /// <summary>The chance of reading 2 where the reading would have been 1.</summary>
    public Estimate P2Given1 => Errors[1];

    /// <summary>The chance of reading 0 for a leaked qubit. It rests mostly on the prior.</summary>
    public Estimate P0Given2 => Errors[2];

    /// <summary>The chance of reading 1 for a leaked qubit. It rests mostly on the prior.</summary>
    public Estimate P1Given2 => Errors[3];

    /// <summary>Those four, in turn.</summary>
    internal Estimate[] Errors { get; }
}

/// <summary>What another qubit adds to a qubit's readout errors, while it is in 1.</summary>
public sealed class ReadoutCrosstalk
{
    internal ReadoutCrosstalk(int from, Estimate p1Given0, Estimate p0Given1) =>
        (From, P1Given0, P0Given1) = (from, p1Given0, p0Given1);

    /// <summary>That other qubit, from 0.</summary>
    public int From { get; }

    /// <summary>Added to the chance of reading 1 for 0.</summary>
    public Estimate P1Given0 { get; }

    /// <summary>Added to the chance of reading 0 for 1.</summary>
    public Estimate P0Given1 { get; }
}

/// <summary>How far one preparation, or one measured axis, is from where it should be on the Bloch sphere.</summary>
public sealed class PulseError
{
    internal PulseError(string name, bool isPreparation, Estimate tilt, Estimate turn, Estimate shrink) =>
        (Name, IsPreparation, Tilt, Turn, Shrink) = (name, isPreparation, tilt, turn, shrink);

    /// <summary>The state, such as D; the axis, such as -X; or the file's own name for the pulses.</summary>
    public string Name { get; }

    /// <summary>Whether it comes before the gate.</summary>
    public bool IsPreparation { get; }

    /// <summary>The excess of its polar angle, in radians. At a pole, that is taken along the meridian of x.</summary>
    public Estimate Tilt { get; }

    /// <summary>Its error at right angles to that, in radians, toward a larger azimuth.</summary>
    public Estimate Turn { get; }

    /// <summary>The share of the Bloch vector's length that the pulse loses.</summary>
    public Estimate Shrink { get; }
}
