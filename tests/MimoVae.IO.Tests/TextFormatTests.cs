using System.Numerics;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class TextFormatTests : FolderTests
{
    private static readonly Complex[] Expected = [new(1.5, 2), new(-3, -0.25), new(0, 1), new(4, 0), new(0.001, -20), new(5, 6)];

    [TestCase("1.5+2i,-3-0.25i,1i\n4,1e-3-2e+1i,5+6i")]
    [TestCase(" (1.5+2j)  (-3+-0.25j)  (0+1j)\n (4+0j)  (1e-3-20j)  (5+6j)\n")]
    [TestCase("1.5 + 2.0i  -3.0 - 0.25i   0 + 1i\r4 + 0i   0.001 - 20i   5 + 6i\r")]
    [TestCase("(1.5,2) (-3,-0.25) (0,1)\n(4,0) (0.001,-20) (5,6)")]
    [TestCase("Run 7, roof\r\n\r\n1,5+2i;−3-0,25i;0+i;\r\n;;;\r\n4;0,001-20i;5+6i;\r\n")]
    [TestCase("sep=|\n1.5+2i|-3-0.25i|1i\n# a remark\n4|0.001-20i|5+6i")]
    [TestCase("\"1,5+2i\",\"-3-0,25i\",\"1i\"\n\"4\",\"0,001-20i\",\"5+6i\"")]
    [TestCase(",0,1,2\n0,(1.5+2j),(-3-0.25j),1j\n1,(4+0j),(0.001-20j),(5+6j)")]
    [TestCase("0,1,2\n(1.5+2j),(-3-0.25j),1j\n(4+0j),(0.001-20j),(5+6j)")]
    [TestCase("I0,Q0,I1,Q1\n1.5,2,4,0\n-3,-0.25,0.001,-20\n0,1,5,6")]
    [TestCase("Q10,I10,Q9,I9\n0,4,2,1.5\n-20,0.001,-0.25,-3\n6,5,1,0")]
    [TestCase("I0,Q0,I1,Q1\n1.5E+00,2E+00,4E+00,0E+00\n-3e0,-2.5e-01,1e-03,-2e1\n0e0,1e0,5e0,6e0")]
    [TestCase("I,Q,I,Q\n1.5,2,4,0\n-3,-0.25,0.001,-20\n0,1,5,6")]
    [TestCase("time\tch1_re\tch2_re\tch1_im\tch2_im\ns\tV\tV\tV\tV\n0\t1,5\t4\t2\t0\n1\t-3\t0,001\t-0,25\t-20\n2\t0\t5\t1\t6")]
    [TestCase("element,snapshot,i,q\n1,1,1.5,2\n2,1,4,0\n1,2,-3,-0.25\n2,2,0.001,-20\n1,3,0,1\n2,3,5,6")]
    public void A_capture_is_read_however_it_was_typed(string text)
    {
        Capture capture = CaptureFile.Open(Folder.Write("y.csv", text)).Single();
        Assert.That(capture.Elements, Is.EqualTo(2));
        Assert.That(new[] { capture }.Flatten().Parts(), Is.EqualTo(Expected.Parts()));
    }

    [TestCase("1.5,2,4,0\n-3,-0.25,0.001,-20\n0,1,5,6", null)]
    [TestCase("1.5,4,2,0\n-3,0.001,-0.25,-20\n0,5,1,6", "snapshot,iq,element")]
    [TestCase("1.5,2,-3,-0.25,0,1\n4,0,0.001,-20,5,6", "element,snapshot,iq")]
    public void Unnamed_I_and_Q_columns_follow_the_element_count_or_the_layout(string text, string layout) =>
        Assert.That(CaptureFile.Open(Folder.Write("y.csv", text), new() { Elements = 2, Layout = layout }).Flatten().Parts(), Is.EqualTo(Expected.Parts()));

    [TestCase("utf-8", true)]
    [TestCase("utf-16", true)]
    [TestCase("utf-16", false)]
    [TestCase("utf-16BE", true)]
    [TestCase("utf-16BE", false)]
    [TestCase("utf-32", true)]
    [TestCase("iso-8859-1", false)]
    public void Any_usual_encoding_is_read(string name, bool mark)
    {
        var encoding = Encoding.GetEncoding(name);
        string path = Folder.Write("truth.txt", [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes("Messung Süd\r\nAngle (°)\r\n12,5°\r\n-3\r\n")]);
        Assert.That(TruthFile.Read(path).Directions.Select(users => users.Single().Azimuth.Degrees), Is.EqualTo(new[] { 12.5, -3 }).Within(1e-9));
    }

    [TestCase("1,2,3\n4,5,6", "real-valued")]
    [TestCase("1+2i,oops,3i\n1i,2i,3i\n1i,2i,3i", "line 1: 'oops' in column 2")]
    [TestCase("#DIV/0!,2i,3i\n1i,2i,3i\n1i,2i,3i", "line 1: '#DIV/0!'")]
    [TestCase("1+2i,2i,3i\n1i,2i", "line 2: there are 2 columns")]
    [TestCase("1+2i,2i,3i\n1i,,2i", "line 2: column 2 is empty")]
    [TestCase("1,5+2i;2i;3i\n1.5i;2i;3i", "another decimal mark than line 1")]
    [TestCase("I0;Q0;I1;Q1\n1,234;567;8;9\n-12,345;2;3;4", "thousands separator")]
    [TestCase("I0,Q0,I1\n1,2,3", "do not pair up")]
    [TestCase("element,snapshot,i,q\n0,0,1,1\n1,1,1,1", "only 2 are listed")]
    [TestCase("1i,nan+nanj,3i\n1i,2i,3i", "capture 0 holds NaN")]
    [TestCase("1i,2i\n3i,4i\n5i,6i", "ambiguous")]
    [TestCase("just words", "no rows of numbers")]
    [TestCase("", "empty")]
    public void A_faulty_table_is_refused_with_its_cause(string text, string cause) =>
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write("y.csv", text)).Flatten(), cause);

    [TestCase("capture,user,angle_deg\n0,0,-10.5\n0,1,20\n2,0,30")]
    [TestCase("Truth, 3 March\n\nCapture;Angle (deg)\n2;30\n0;20\n1;\n0;-10,5")]
    [TestCase("# capture angle [rad]\n0 -0.183259571459\n0 0.349065850399\n2 0.523598775598")]
    [TestCase("20,-10.5\nnan,nan\n30")]
    [TestCase("capture,first,second\n0,20,-10.5\n1,,\n2,30,")]
    public void Truth_may_be_long_or_wide(string text)
    {
        IEnumerable<string> truth = TruthFile.Read(Folder.Write("truth.csv", text), 3).Directions.Select(users => string.Join(' ', users));
        Assert.That(truth, Is.EqualTo(new[] { "-10.5° 20°", "", "30°" }));
    }

    [TestCase("12,5\n-3,25", "decimal comma or two numbers")]
    [TestCase("capture,angle_deg\n1,10\n2,20", "Number the captures from 0")]
    [TestCase("capture,angle_deg\n0,10\n1,120", "endfire")]
    [TestCase("capture,angle_deg\n0,10,5\n1,12,5", "decimal mark is not also the separator")]
    [TestCase("capture,user,angle_deg\n0,0,10\n1,0,5\n1,0,5", "listed twice")]
    [TestCase("10.0\n20\n30", "covers 3 captures, and there are 2")]
    public void Unclear_truth_is_refused(string text, string cause) => Sample.AssertRefused(() => TruthFile.Read(Folder.Write("truth.csv", text), 2), cause);

    [Test]
    public void A_true_user_without_an_angle_is_pointed_out() =>
        Assert.That(TruthFile.Read(Folder.Write("truth.csv", "capture,user,angle_deg\n0,0,10\n0,1,")).Notes, Has.One.Contains("line 3"));

    [TestCase("x,y\n0,0\n0.5,0\n0,0.5\n0.5,0.5", null)]
    [TestCase("name;Y;X\nA;0;0\nB;0;0,5\nC;0,5;0\nD;0,5;0,5", null)]
    [TestCase("0 0.5 0 0.5\n0 0 0.5 0.5\n1 1 1 1", null)]
    [TestCase("x (mm),y (mm)\n0,0\n50,0\n0,50\n50,50", 2.99792458e9)]
    public void Positions_may_be_rows_or_columns_in_wavelengths_or_metres(string text, double? frequency) => Assert.That(
        PositionFile.Read(Folder.Write("positions.csv", text), frequency).Positions.SelectMany(position => new[] { position.X, position.Y }),
        Is.EqualTo(new[] { 0, 0, 0.5, 0, 0, 0.5, 0.5, 0.5 }).Within(1e-12));

    [TestCase("x_m,y_m\n0,0\n0.05,0", "carrier frequency")]
    [TestCase("x,y,z\n0,0,0\n0.5,0,0.5", "does not run along x")]
    [TestCase("x,z\n0,0\n0.5,0.5", "x and y")]
    [TestCase("0.0\n0.0\n0.0", "span")]
    public void Positions_that_describe_no_array_are_refused(string text, string cause) =>
        Sample.AssertRefused(() => PositionFile.Read(Folder.Write("positions.csv", text)), cause);
}
