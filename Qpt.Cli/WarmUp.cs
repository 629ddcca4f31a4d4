namespace Qpt.Cli;

/// <summary>Has a spare core compile the solver's loops while the arguments and the data are read.</summary>
/// <remarks>Those loops depend on the processor's vector width, so they cannot be compiled ahead of time.</remarks>
internal static class WarmUp
{
    public static void Start(string[] arguments)
    {
        if (arguments is not ["reconstruct", ..] || Environment.ProcessorCount < 2)
            return;

        bool isLasso = arguments.Contains("lasso", StringComparer.OrdinalIgnoreCase);
        var options = new ReconstructionOptions
        {
            Estimator = isLasso ? Estimator.Lasso : Estimator.Robust,
            Draws = 0,
            MaxIterations = 3,
            Threads = 1,
            Device = DeviceKind.Cpu,
        };
        Task.Run(() => Tomography.Reconstruct(new TomographyData(Simulation.Plan(Scheme.Process, 2, 16, 0)), options));
    }
}
