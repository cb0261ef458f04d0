package config_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/BurntSushi/toml"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// validator compiles the schema with an outside library, which first checks it against the draft's own schema.
func validator(t *testing.T) func(scenario string) error {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, config.WriteSchema(&b))
	document, err := jsonschema.UnmarshalJSON(&b)
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("scenario.json", document))
	compiled, err := compiler.Compile("scenario.json")
	require.NoError(t, err)
	return func(scenario string) error {
		var decoded map[string]any
		require.NoError(t, toml.Unmarshal([]byte(scenario), &decoded))
		text, err := json.Marshal(decoded)
		require.NoError(t, err)
		instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
		require.NoError(t, err)
		return compiled.Validate(instance)
	}
}

func validateFiles(t *testing.T, paths ...string) {
	t.Helper()
	validate := validator(t)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.NoError(t, validate(string(text)), path)
	}
}

func TestExamplesAreValid(t *testing.T) {
	examples, err := filepath.Glob("../scenarios/*.toml")
	require.NoError(t, err)
	require.NotEmpty(t, examples)
	validateFiles(t, append(examples, "testdata/everything.toml")...)
}

func TestReferenceScenarioIsValid(t *testing.T) {
	validateFiles(t, testenv.Reference(t, "scenarios/europa.toml"))
}

func TestSchemaAndParserAgree(t *testing.T) {
	validate := validator(t)
	command := func(keys string) string { return `command = [{at = "0s", ` + keys + `}]` }
	for text, valid := range map[string]bool{
		`start = 1997-06-26T20:36:00Z`:                            true,
		`start = "1997-177T20:36:00"`:                             true,
		`start = "4000000.00.0.0"`:                                true,
		`start = "soon"`:                                          false,
		`seed = "18446744073709551615"`:                           true,
		`seed = -1`:                                               false,
		`sed = 1`:                                                 false,
		`instruments.MAG.field = 0.5`:                             true,
		`instruments.MAG.field = -1`:                              false,
		`instruments.mag.images = ["a"]`:                          false,
		`spacecraft.sync_marker = "034776c7272895b0"`:             true,
		`spacecraft.sync_marker = "0347"`:                         false,
		`spacecraft.run_up_fast = "5 seconds"`:                    false,
		`pass = [{from = "0s", to = "+1H 30M"}]`:                  true,
		`pass = [{from = "0s"}]`:                                  false,
		`map = [{cmi = 0, packets = [["power"]]}]`:                false,
		`command = [{op = "stop"}]`:                               false,
		command(`op = "6tmsed", mode = "gl8"`):                    true,
		command(`op = "6TMCHG", mode = "DH4"`):                    false,
		command(`op = "6TMCHG"`):                                  false,
		command(`op = "halt"`):                                    false,
		command(`op = "stop", q = 3`):                             false,
		command(`op = "record", format = "BDT"`):                  false,
		command(`op = "playback", packets = ["SSI1"], q = 255`):   true,
		command(`op = "playback", packets = ["SSI1"], q = 256`):   false,
		command(`op = "playback", packets = ["MAG1"]`):            false,
		command(`op = "playback", packets = []`):                  false,
		command(`op = "instrument", source = "ssi", gain = 4`):    true,
		command(`op = "instrument", source = "MAG", gain = 4`):    false,
		command(`op = "instrument", source = "MAG", range = "x"`): false,
	} {
		text = "duration = \"1h\"\n" + text
		src, err := config.NewSource("s.toml", ".", text)
		require.NoError(t, err)
		_, err = scenario.Of(src.Resolve())
		assert.Equal(t, valid, err == nil, "the parser on %s: %v", text, err)
		err = validate(text)
		assert.Equal(t, valid, err == nil, "the schema on %s: %v", text, err)
	}
}
