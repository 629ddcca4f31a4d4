using System.Runtime.InteropServices;
using Qpt.Cli;

WarmUp.Start(args);
using var cancellation = new CancellationTokenSource();
bool isInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var terminal = new Terminal(Console.Out, new LenientWriter(Console.Error), isInteractive, cancellation.Token);

// Once there is work to save, the first signal asks for the best result so far. Any other ends the process as usual.
// A hang-up comes more than once, and nobody is there to insist.
void Interrupt(PosixSignalContext context)
{
    context.Cancel =
        terminal.HasStartedWork && (!cancellation.IsCancellationRequested || context.Signal == PosixSignal.SIGHUP);
    cancellation.Cancel();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt);
return Application.Run(args, terminal);
