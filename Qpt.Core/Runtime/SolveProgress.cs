namespace Qpt;

/// <summary>Why a reconstruction ended. The result is physical in every case.</summary>
public enum SolveStatus
{
    /// <summary>The lasso's gap reached the tolerance, or the robust fit ran to its end.</summary>
    Converged,

    /// <summary>The limit on iterations came first.</summary>
    IterationLimit,

    /// <summary>The limit on time came first.</summary>
    TimeLimit,

    /// <summary>The caller cancelled it.</summary>
    Cancelled,
}

/// <summary>How far a reconstruction has come.</summary>
public sealed class SolveProgress
{
    internal SolveProgress(string stage, double fraction, int iterations, double? objective, double? gap) =>
        (Stage, Fraction, Iterations, Objective, Gap) = (stage, fraction, iterations, objective, gap);

    /// <summary>What is being done, in words for a person.</summary>
    public string Stage { get; }

    /// <summary>A rough share of the solve that is done, from 0 to 1. It never falls.</summary>
    public double Fraction { get; }

    /// <summary>The iterations so far.</summary>
    public int Iterations { get; }

    /// <summary>
    /// The lasso's best objective, or the robust fit's information criterion, where there is a new one.
    /// </summary>
    public double? Objective { get; }

    /// <summary>The lasso's relative duality gap.</summary>
    public double? Gap { get; }
}
