using System.Runtime.InteropServices;
using System.Text;
using MimoVae.Cli;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
bool interactive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var terminal = new Terminal(Console.Out, Console.Error, interactive, interruption.Token)
{
    OpenInput = StandardStreams.OpenInput,
    HasLostReader = StandardStreams.IsOutputClosed,
};
return Tool.Run(args, terminal);

// The first signal lets the command stop in order and write its checkpoint; a second one ends the process.
void Stop(PosixSignalContext context)
{
    context.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}
