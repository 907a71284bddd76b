using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>Warns of a published network that cannot learn its problem, before any time is spent on it.</summary>
internal static class PaperDiagnosis
{
    /// <summary>The published head is linear, so its means span no more dimensions than it has features.</summary>
    public static void CheckWidth(ChannelPath path, PathContext context, RunReporter reporter)
    {
        if (path is not PaperChannelResNet { Width: int width })
        {
            return;
        }

        int users = context.Users.Maximum;
        int numbers = 2 * users * context.Snapshots;
        int features = ResNet18.FeaturesAt(width);
        if (features >= numbers)
        {
            return;
        }

        int steps = (int)Math.Ceiling((double)numbers / ResNet18.FeaturesAt(ResNet18.WidthStep));
        int leastWidth = steps * ResNet18.WidthStep;
        FormattableString remedy = $"Use the combiner head, or cut the captures shorter.";
        if (leastWidth <= ResNet18.MostWidth)
        {
            remedy = $"Use a width of at least {leastWidth} or the combiner head, or cut the captures shorter.";
        }

        reporter.Warn(
            $"At width {width} the channel ResNet-18 pools a capture into {features} numbers,",
            $"but {users} × {context.Snapshots} complex gains are {numbers}, so it cannot learn them all.",
            remedy);
    }
}
