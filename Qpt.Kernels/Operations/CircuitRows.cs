namespace Qpt.Kernels;

/// <summary>The operands of the circuit loss. Vectors by outcome are indexed [outcome, circuit].</summary>
/// <param name="Means">The predicted frequency of each outcome.</param>
/// <param name="Values">The measured ones, none negative.</param>
/// <param name="Shots">The trials of each circuit.</param>
/// <param name="LogOdds">For each circuit, the log odds that it is clean if its means equal its values.</param>
/// <param name="Slopes">Receives the derivative of the loss in each mean.</param>
/// <param name="OutlierProbabilities">Receives the probability that the outcome, or its whole circuit, is bad.</param>
internal readonly record struct CircuitRows(
    DeviceVector Means,
    DeviceVector Values,
    DeviceVector Shots,
    DeviceVector LogOdds,
    DeviceVector Slopes,
    DeviceVector OutlierProbabilities
)
{
    public int Circuits => Shots.Length;

    public int Outcomes => Values.Length / Circuits;
}

/// <summary>The scalars of the circuit loss.</summary>
/// <remarks>
/// With n = Precision·shots, every value and mean is raised by <see cref="RobustParameters.PseudoCount"/>/n. A circuit
/// is bad, with weight 1; or clean, with weight exp(LogOdds − H), where H is half its multinomial deviance; or clean
/// but for one outcome. The others are then multinomial among themselves, so that weight is the clean one times
/// OutcomeOdds, over the outcome's binomial density. Or it is mildly bad, with weight
/// exp(LogOdds + MildLogOdds − H/<see cref="Mildness"/>). The loss is −log of the sum of the weights.
/// </remarks>
internal readonly record struct CircuitParameters(double Precision, double OutcomeOdds, double MildLogOdds)
{
    /// <summary>A mildly bad circuit has this many times the variance of a clean one.</summary>
    public const double Mildness = 10;
}
