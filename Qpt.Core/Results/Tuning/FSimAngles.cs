namespace Qpt;

/// <summary>
/// A two-qubit gate that nearly conserves excitations, as the angles of Cirq's <c>PhasedFSimGate</c>, in radians.
/// </summary>
/// <remarks>
/// An interval is continuous around its value, so it may reach past the end of that value's range. Adding π to
/// <see cref="Gamma"/>, <see cref="Zeta"/> and <see cref="Chi"/> together gives the same gate.
/// </remarks>
public sealed class FSimAngles
{
    internal FSimAngles(Estimate theta, Estimate phi, Estimate? zeta, Estimate? chi, Estimate gamma) =>
        (Theta, Phi, Zeta, Chi, Gamma) = (theta, phi, zeta, chi, gamma);

    /// <summary>The swap angle, from 0 to π/2.</summary>
    public Estimate Theta { get; }

    /// <summary>The conditional phase, from −π to π: |11⟩ gains e^(−iφ).</summary>
    public Estimate Phi { get; }

    /// <summary>Half the difference of the qubits' phases, from −π to π; null if the swap is complete.</summary>
    public Estimate? Zeta { get; }

    /// <summary>The phase of the swap, from −π to π; null if no swap can be seen.</summary>
    public Estimate? Chi { get; }

    /// <summary>The mean of the qubits' phases, from −π/2 to π/2.</summary>
    public Estimate Gamma { get; }

    /// <inheritdoc/>
    public override string ToString() => string.Join(", ", Named.Select(pair => $"{pair.Name} {pair.Angle}"));

    /// <summary>Those that the gate defines, by Cirq's names.</summary>
    internal IEnumerable<(string Name, Estimate Angle)> Named =>
        from pair in new[] { ("theta", Theta), ("phi", Phi), ("zeta", Zeta), ("chi", Chi), ("gamma", Gamma) }
        where pair.Item2 is not null
        select (pair.Item1, pair.Item2!);
}
