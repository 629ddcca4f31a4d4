namespace Qpt.Experiments;

/// <summary>How rows respond, to first order, to the errors of a gate that a plan is made for.</summary>
/// <remarks>The unknowns are scaled to be unit normals beforehand, and the gate's rotations come first.</remarks>
internal interface ILinearModel
{
    /// <summary>The gate or state without its errors.</summary>
    ChoiFactor Ideal { get; }

    /// <summary>The infidelity that is expected.</summary>
    double Error { get; }

    int Rotations { get; }

    /// <summary>The infidelity for a unit of each unknown after the rotations.</summary>
    double[] RateSpreads { get; }

    int Unknowns => Rotations + RateSpreads.Length;

    /// <summary>The expected frequency of each outcome.</summary>
    double[] Means(Setting? input, int repeats, HostMatrix bras);

    /// <summary>
    /// For each row with pure settings, its change for a unit of each unknown, in its own standard deviations.
    /// </summary>
    DeviceMatrix Sensitivities(Workspace workspace, Measurement[] rows);
}
