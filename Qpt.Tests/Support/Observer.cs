namespace Qpt.Tests;

/// <summary>Receives progress at once, on the solver's thread.</summary>
internal sealed class Observer(Action<SolveProgress> observe) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value) => observe(value);
}
