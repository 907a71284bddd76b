using System.Globalization;

namespace MimoVae.Channels.Tests;

public class AngleTests
{
    private static readonly Angle Ten = Angle.FromDegrees(10);
    private static readonly Angle Large = Angle.FromDegrees(355);

    [Test]
    public void Arithmetic_never_wraps()
    {
        Angle[] results = [Large + Ten, Ten - Large, -Ten, Ten * 3, 1.96 * Ten, Ten / 4, (Ten - Large).Abs()];
        Assert.That(results.Select(angle => angle.Degrees), Is.EqualTo(new[] { 365, -345, -10, 30, 19.6, 2.5, 345 }).Within(1e-9));
        Assert.That(Large / Ten, Is.EqualTo(35.5).Within(1e-9));
    }

    [Test]
    public void Angles_are_ordered_by_their_signed_size()
    {
        Angle same = Ten;
        Assert.That(new[] { Large, -Large, Ten }.Order(), Is.EqualTo(new[] { -Large, Ten, Large }));
        Assert.That(new[] { Ten < Large, Large > Ten, Ten <= same, Ten >= same }, Is.All.True);
        Assert.That(new[] { Ten < same, Ten > same, Large <= Ten, Ten >= Large }, Is.All.False);
        Assert.That(((IComparable)Ten).CompareTo(Large), Is.Negative);
    }

    [Test]
    [SetCulture("de-DE")]
    public void Text_has_a_decimal_point_unless_a_format_comes_with_a_locale()
    {
        var angle = Angle.FromDegrees(12.3456);
        Assert.That($"{angle} {angle:F1} {angle,8:+0.00}", Is.EqualTo("12.346° 12.3°  +12.35°"));
        Assert.That(string.Format(CultureInfo.CurrentCulture, "{0} {0:F1}", angle), Is.EqualTo("12.346° 12,3°"));
    }
}
