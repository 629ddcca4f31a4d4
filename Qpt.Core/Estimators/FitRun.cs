using Qpt.Data;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.Runtime;

namespace Qpt.Estimators;

/// <summary>One data set on its way through an estimator: what is asked, where it runs, and what may stop it.</summary>
internal sealed record FitRun(
    TomographyData Data,
    Design Design,
    ReconstructionOptions Options,
    OpenedDevice Device,
    SolveMonitor Monitor
)
{
    /// <summary>The same run with other errors of preparation and readout.</summary>
    public FitRun WithSpam(SpamModel spam) =>
        this with
        {
            Design = new Design(Data.Rows, spam),
            Options = Options with { Spam = spam },
        };

    /// <summary>The same run as work on the side, which neither spends its iterations nor reports progress.</summary>
    public FitRun Aside() => this with { Monitor = Monitor.Branch(), Options = Options with { WarmStart = null } };

    public RobustProblem Problem() => new(new Frequencies(Data, Design), Options.Lossy);
}
