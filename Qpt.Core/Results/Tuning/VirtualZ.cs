namespace Qpt;

/// <summary>
/// The Z rotations that bring a gate nearest to its target, and what it then scores. Each angle θ is a correction:
/// apply exp(−iθZ/2), which is <c>rz(θ)</c>.
/// </summary>
/// <remarks>Where a rotation before the gate would do the same as some after it, it is zero.</remarks>
public sealed class VirtualZ
{
    internal VirtualZ(Estimate[] angles, double fidelity, (double, double)? interval) =>
        (Angles, Fidelity, Interval) = (angles, fidelity, interval);

    /// <summary>The angle before the gate for each qubit, in radians. An interval may reach past ±π.</summary>
    public IReadOnlyList<Estimate> Before => Angles[..(Angles.Length / 2)];

    /// <summary>The angle after the gate for each qubit, in radians. An interval may reach past ±π.</summary>
    public IReadOnlyList<Estimate> After => Angles[(Angles.Length / 2)..];

    /// <summary>The process fidelity with those rotations.</summary>
    public double Fidelity { get; }

    /// <summary>Its 95% interval, which allows for the angles being fitted; null without draws.</summary>
    public (double Low, double High)? Interval { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        $"Before: {string.Join(", ", Before)}. After: {string.Join(", ", After)}. Fidelity "
        + $"{new Estimate(Fidelity, Interval)}";

    /// <summary>Those before, and then those after.</summary>
    internal Estimate[] Angles { get; }

    internal double[] Values => Array.ConvertAll(Angles, angle => angle.Value);
}
