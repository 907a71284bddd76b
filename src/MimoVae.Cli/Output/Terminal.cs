using MimoVae.Channels;
using Spectre.Console;

namespace MimoVae.Cli;

/// <summary>Where a command writes: results to standard output; notes, warnings and progress to standard error.</summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="interactive">Whether standard error is a terminal, on which a progress bar can redraw itself.</param>
/// <param name="cancellation">Set by Ctrl-C.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive, CancellationToken cancellation)
{
    private const int ProgressSteps = 1000;

    // A stream's warnings come from its own thread.
    private readonly TextWriter _error = TextWriter.Synchronized(error);
    private IAnsiConsole? _live;
    private bool _isOutputUsed;

    public TextWriter Output
    {
        get
        {
            _isOutputUsed = true;
            return output;
        }
    }

    /// <summary>Opens standard input.</summary>
    public Func<Stream> OpenInput { get; init; } = () => Stream.Null;

    /// <summary>Whether the program that read standard output has gone.</summary>
    public Func<bool> HasLostReader { get; init; } = () => false;

    public CancellationToken Cancellation => cancellation;

    /// <summary>For work that prints as it goes, which a progress bar would draw over.</summary>
    public Terminal WithoutBar() => new(output, _error, interactive: false, cancellation);

    /// <summary>Whether results are being printed for nobody.</summary>
    public bool IsOutputClosed() => _isOutputUsed && HasLostReader();

    public void Print(string line) => Output.WriteLine(Printable(line));

    public void Print(string label, object value) => Print($"{label,-18}{value}");

    public void Note(params IEnumerable<string> lines)
    {
        foreach (string line in lines.Select(Printable))
        {
            if (_live is null)
            {
                _error.WriteLine(line);
            }
            else
            {
                _live.WriteLine(line);
            }
        }
    }

    public void Warn(params IEnumerable<string> warnings) => Note(warnings.Select(warning => $"warning: {warning}"));

    /// <summary>Warns of the receiver's faults, but for those that are taken care of.</summary>
    public void Warn(ReceiverHealth health, Func<ReceiverFault, bool> isCovered) =>
        Warn(health.FindFaults().Where(fault => !isCovered(fault)).Select(fault => fault.ToString()));

    public void Fail(string message) => Note($"error: {message}");

    /// <summary>Runs work that reports the share it has done, with a bar on a terminal and a line now and then elsewhere.</summary>
    public T WithProgress<T>(string activity, Func<Action<double>, T> work)
    {
        if (!interactive)
        {
            return work(new PlainProgress(activity, line => Note(line), TimeProvider.System).Report);
        }

        _live = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(_error),
            Interactive = InteractionSupport.Yes,
            Ansi = AnsiSupport.Yes,
        });
        try
        {
            return _live.Progress().AutoClear(true)
                .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
                .Start(context =>
                {
                    ProgressTask task = context.AddTask(Markup.Escape(activity), autoStart: false, maxValue: 1);
                    return work(fraction =>
                    {
                        // The time left is reckoned from the first progress, so that a long preparation does not inflate it.
                        if (fraction > 0 && !task.IsStarted)
                        {
                            task.StartTask();
                        }

                        task.Value = fraction;
                    });
                });
        }
        finally
        {
            _live = null;
        }
    }

    /// <summary>Hands a sequence to its consumer, with progress by the share of its items and a check for Ctrl-C at each.</summary>
    /// <remarks>A stream has no count. It shows no progress, and ends by itself on Ctrl-C.</remarks>
    public TResult WithProgress<T, TResult>(string activity, IEnumerable<T> items, int? count, Func<IEnumerable<T>, TResult> consume)
    {
        if (count is not { } total)
        {
            return consume(items);
        }

        return WithProgress(activity, report => consume(items.Select((item, index) =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (index % Math.Max(1, total / ProgressSteps) == 0)
            {
                report((double)index / total);
            }

            return item;
        })));
    }

    public void ForEach<T>(string activity, IEnumerable<T> items, int? count, Action<T> handle) => WithProgress(activity, items, count, tracked =>
    {
        foreach (T item in tracked)
        {
            handle(item);
        }

        return count;
    });

    /// <summary>Names and warnings come from files, so no control character in them may reach the terminal.</summary>
    private static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter is not ('\n' or '\r' or '\t') ? '?' : letter));
}
