using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>Takes each row's input through a gate, and measures it.</summary>
internal interface IPropagator
{
    /// <summary>Adds the steps from the gate to the probability, or the expectation, of each sorted row.</summary>
    Term Predict(Formula formula, GateTerms gate);
}
