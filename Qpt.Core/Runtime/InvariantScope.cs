namespace Qpt.Runtime;

/// <summary>Formats this thread's numbers in the invariant culture until it is disposed.</summary>
internal sealed class InvariantScope : IDisposable
{
    private readonly CultureInfo outer = CultureInfo.CurrentCulture;

    public InvariantScope() => CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

    public void Dispose() => CultureInfo.CurrentCulture = outer;
}
