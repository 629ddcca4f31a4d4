using BenchmarkDotNet.Running;
using Qpt.Benchmarks;

switch (args)
{
    case ["accuracy", .. var parts]:
        return AccuracyStudy.Run(parts);
    case ["traffic"]:
        TrafficStudy.Run();
        return 0;
    case ["blas", .. var library]:
        return BlasStudy.Run(library.FirstOrDefault() ?? "libopenblas.so.0");
    case ["threads"]:
        ThreadStudy.Run();
        return 0;
    case ["scale"]:
        ScaleStudy.Run();
        return 0;
    default:
        var summaries = BenchmarkSwitcher
            .FromAssembly(typeof(SuiteConfig).Assembly)
            .Run(args.Length == 0 ? ["--filter", "*"] : args, SuiteConfig.Create());
        return summaries.Any(summary =>
            summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)
        )
            ? 1
            : 0;
}
